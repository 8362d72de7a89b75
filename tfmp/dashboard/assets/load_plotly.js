window.tfmpPlotly ??= new Promise((resolve, reject) => {
  const script = Object.assign(document.createElement("script"), { src: "PLOTLY_URL" });
  script.onload = () => resolve(window.Plotly);
  script.onerror = () => {
    delete window.tfmpPlotly;
    reject(new Error("Plotly could not be loaded"));
  };
  document.head.append(script);
});
