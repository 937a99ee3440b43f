/* Arranges the charts, and keeps their zoom in the workspace so that they move together and it is shared. */
(() => {
  const polio = (window.polio = window.polio || {});
  polio.local = polio.local || {};
  const plots = () => [...document.querySelectorAll(".workbench .chart[data-size] .js-plotly-plot")].filter((plot) => plot.layout?.meta);
  const panelsOf = (plot) => Object.keys(plot.layout).filter((name) => /^yaxis/.test(name) && !plot.layout[name].fixedrange);
  const keyOf = (plot, axis) => `y:${plot.layout.meta.id}:${Number(axis.slice(5) || 1) - 1}`;
  const text = (range) => range.map((end) => (typeof end === "string" ? end.slice(0, 10) : end.toPrecision(6))).join("|");
  let view = {};

  function keepZoom(plot, change) {
    const values = {};
    for (const axis of ["xaxis", ...panelsOf(plot)]) {
      const key = axis === "xaxis" ? plot.layout.meta.shared && "x" : keyOf(plot, axis);
      if (key && change[`${axis}.autorange`]) values[key] = "";
      else if (key && Object.keys(change).some((name) => name.startsWith(`${axis}.range`))) values[key] = text(plot.layout[axis].range);
    }
    if (Object.keys(values).length) polio.dispatch({ type: "view", values });
  }

  polio.local["reset-zoom"] = () => {
    const kept = Object.keys(view).filter((name) => /^(x$|y:|lock$)/.test(name));
    return { type: "view", values: Object.fromEntries(kept.map((name) => [name, ""])) };
  };
  polio.local["hold-y"] = () => {
    const ranges = plots().flatMap((plot) => panelsOf(plot).map((axis) => [keyOf(plot, axis), text(plot.layout[axis].range)]));
    return { type: "view", values: { lock: "on", ...Object.fromEntries(ranges) } };
  };

  document.addEventListener("polio:edited", ({ detail }) => (view = detail.answer.view));
  document.addEventListener("polio:drawn", ({ detail: { sizes } }) => {
    if (!sizes) return;
    document.querySelectorAll(".workbench .chart").forEach((chart, slot) => {
      if (sizes[slot]) chart.dataset.size = sizes[slot];
      else delete chart.dataset.size;
    });
  });
  // Plotly loads late and may rebuild a plot, so the listener is added just before the user can zoom.
  document.addEventListener("pointerdown", ({ target }) => {
    const plot = target.closest?.(".workbench .js-plotly-plot");
    if (!plot?.on || !plot.layout?.meta) return;
    if (plot.keepZoom) plot.removeListener("plotly_relayout", plot.keepZoom);
    plot.keepZoom = (change) => keepZoom(plot, change);
    plot.on("plotly_relayout", plot.keepZoom);
  }, true);
})();
