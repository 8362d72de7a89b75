"""The player. What a film holds is tested in tests/plots."""

import re
import struct

from PIL import Image
from playwright.sync_api import expect

from tests.browser.steps import SMALL, button, press, save, slide

TARGET = "kind => tfmpPlayer.scene().targets.find(target => target[kind])"


def point_at(page, kind):
    target = page.evaluate(TARGET, kind)
    page.locator(".tfmp-player .stage canvas").hover(position={"x": target["x"], "y": target["y"]})
    return target[kind]


def test_the_playback_names_drones_adds_up_and_follows_the_page(visit, tmp_path):
    page = visit("playback" + SMALL)
    player = page.locator(".tfmp-player")
    clock, picture = player.locator(".clock"), player.get_by_role("img")
    drone = point_at(page, "drone")
    expect(player.get_by_role("tooltip")).to_have_text(f"{drone['id']} ({drone['operator']}) does not wait.")

    start = clock.inner_text()
    player.get_by_role("button", name="Play").click()
    expect(clock).not_to_have_text(start)
    player.get_by_role("button", name="Pause").click()
    paused = clock.inner_text()
    slide(page, "alpha", "Home")
    expect(clock).to_have_text(paused)

    player.get_by_role("slider").press("End")
    waited = re.search(r"together wait (\d+) min on the ground", page.get_by_test_id("stMain").inner_text())[
        1
    ]
    in_air = page.evaluate(
        "tfmpPlayer.film.sides[1].drones.reduce((sum, drone) => sum + drone.airborne / 60, 0)"
    )
    totals = re.findall(r"So far: (\d+) min waited, (\d+) close", picture.get_attribute("aria-label"))
    claimed = re.search(r"from (\d+) to (\d+)", page.locator(".st-key-headline").inner_text()).groups()
    assert totals == [("0", claimed[0]), (str(int(waited) + round(in_air)), claimed[1])]
    point_at(page, "mark")
    page.mouse.down(), page.mouse.up()
    expect(player.get_by_role("status")).to_contain_text(re.compile(r"meets .* m apart sideways"))

    ink = page.evaluate("tfmpPlayer.scene().look.ink")
    page.emulate_media(color_scheme="dark")
    page.wait_for_function("ink => tfmpPlayer.scene().look.ink != ink", arg=ink)
    press(page, "Present")
    assert 0.93 * 768 < (box := picture.bounding_box())["y"] + box["height"] <= 768
    player.get_by_role("button", name="Play").click()
    page.keyboard.press("Escape")
    expect(button(page, "Present")).to_have_text("Present")

    player.get_by_label("Speed").select_option("1800")
    if page.evaluate("""async () => (await VideoEncoder.isConfigSupported(
        { codec: "avc1.42001f", width: 1280, height: 720 })).supported"""):
        video = save(page, "Save video", tmp_path).read_bytes()
        table = video.index(b"stsz") + 12
        frames, *sizes = struct.unpack_from(">51I", video, table)
        assert video[4:8] == b"ftyp" and frames == 50 and sum(sizes) == len(video) - video.index(b"mdat") - 4
    page.evaluate("delete window.VideoEncoder")
    with Image.open(save(page, "Save video", tmp_path)) as gif:
        gif.seek(19)
        assert (gif.size, gif.n_frames, gif.convert("RGB").getpixel((959, 539))) == (
            (960, 540),
            20,
            (255,) * 3,
        )
    expect(player.get_by_role("status")).to_contain_text("cannot make an MP4")
