"""Thirty visitors at once. Each speaks the browser's protocol, since thirty browsers would fill the cores."""

import asyncio
import random
import time
from typing import Any

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection, connect

from benchmarks.browser import fresh_app
from benchmarks.common import Row, warm
from benchmarks.dashboard import spread

VISITORS, MOVES, PAUSE_SECONDS, EXERCISES = 30, 4, (2, 8), 5
SLIDERS = ("weight", "alpha", "epsilon")


class Visitor:
    """Holds its sliders' positions, and answers the page's requests to poll."""

    def __init__(self, socket: ClientConnection) -> None:
        self.socket, self.errors = socket, 0
        self.sliders: dict[str, Any] = {}
        self.positions: dict[str, str] = {}
        self.answered, self.settled = asyncio.Event(), asyncio.Event()
        self.poller: asyncio.Task[None] | None = None
        # The address now, and the one that the last move left.
        self.query = ""
        self.left: str | None = None

    async def rerun(self, fragment: str = "") -> None:
        message = BackMsg()
        state = message.rerun_script
        state.query_string, state.fragment_id, state.is_auto_rerun = self.query, fragment, bool(fragment)
        for widget, position in self.positions.items():
            state.widget_states.widgets.add(id=widget).string_array_value.data.append(position)
        await self.socket.send(message.SerializeToString())

    async def poll(self, fragment: str, seconds: float) -> None:
        while True:
            await asyncio.sleep(seconds)
            await self.rerun(fragment)

    async def listen(self) -> None:
        figures = False
        async for data in self.socket:
            assert isinstance(data, bytes)
            message = ForwardMsg.FromString(data)
            kind, element = message.WhichOneof("type"), message.delta.new_element
            if kind == "new_session" and not message.metadata.run.fragment_ids:
                figures = False
                if self.poller:
                    self.poller.cancel()
                self.poller = None
            elif kind == "page_info_changed":
                self.query = message.page_info_changed.query_string
            elif kind == "auto_rerun":
                asked = message.auto_rerun
                self.poller = self.poller or asyncio.create_task(self.poll(asked.fragment_id, asked.interval))
            elif element.HasField("slider"):
                self.sliders[element.slider.id.rpartition("-")[2]] = element.slider
                if options := element.slider.options:
                    shown = element.slider.raw_value or [options[int(element.slider.default[0])]]
                    self.positions.setdefault(element.slider.id, shown[0])
            whole = kind == "script_finished" and message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY
            # The address tells a run with the new position from one that was already under way.
            if whole and figures and self.query != self.left:
                self.answered.set()
                if not self.poller:
                    self.settled.set()
            figures |= element.HasField("metric")
            self.errors += element.HasField("exception") or element.HasField("alert")

    async def answer(self) -> float:
        """Seconds until a page with figures is whole."""
        began = time.monotonic()
        self.answered.clear()
        self.settled.clear()
        await self.rerun()
        await self.answered.wait()
        return time.monotonic() - began


async def _visit(url: str, number: int, exercise: int) -> tuple[float, list[float], float, int]:
    pace, draw = random.Random(f"pace {number}"), random.Random(exercise)
    address = f"{url.replace('http', 'ws')}_stcore/stream"
    async with connect(address, max_size=None, proxy=None, compression=None) as socket, asyncio.timeout(400):
        visitor, waits = Visitor(socket), []
        listening = asyncio.create_task(visitor.listen())
        opening = await visitor.answer()
        for _ in range(MOVES):
            await asyncio.sleep(pace.uniform(*PAUSE_SECONDS))
            slider = visitor.sliders[draw.choice(SLIDERS)]
            now = visitor.positions[slider.id]
            visitor.positions[slider.id] = draw.choice([o for o in slider.options if o != now])
            visitor.left = visitor.query
            waits.append(await visitor.answer())
        began = time.monotonic()
        await visitor.settled.wait()
        listening.cancel()
        return opening, waits, waits[-1] + time.monotonic() - began, visitor.errors


def run() -> list[Row]:
    """All open the Overview at once on an empty cache, then each follows one of a few sequences of moves."""
    warm()

    async def everyone(url: str) -> list[tuple[float, list[float], float, int]]:
        await asyncio.sleep(6)  # The teacher starts the app before the class comes.
        return await asyncio.gather(*(_visit(url, k, k % EXERCISES) for k in range(VISITORS)))

    with fresh_app() as app:
        opening, moves, final, errors = zip(*asyncio.run(everyone(app.url)))
    return [
        (f"{VISITORS} visitors open the app at once", spread(opening)),
        (
            f"Each makes {MOVES} moves, {PAUSE_SECONDS[0]} to {PAUSE_SECONDS[1]} s apart: first answer",
            f"{spread([wait for waits in moves for wait in waits])}; {sum(errors)} errors",
        ),
        ("From each one's last move to the end of that search", spread(final)),
    ]
