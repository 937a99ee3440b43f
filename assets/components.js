/* Components of polio_dashboard/components.py. */
window.polio = window.polio || {};
window.polioComponents = {
  Field: ({ settings }) => React.createElement("input", settings),
  Key: ({ settings: { entries } }) => {
    const item = ([name, look, colour]) =>
      React.createElement("li", { key: name, className: look, style: { "--mark": colour } }, name);
    return React.createElement("ul", { className: "key", "aria-label": "Key" }, entries.map(item));
  },
  PageShown: ({ settings }) => {
    React.useEffect(() => {
      window.polio.pageShown(settings.model || "transmission", Boolean(settings.live));
    }, [settings.model, settings.live]);
    return null;
  },
};
