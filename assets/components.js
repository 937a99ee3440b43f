/* The two components of polio_dashboard/components.py. */
window.polio = window.polio || {};
window.polioComponents = {
  Field: ({ settings }) => React.createElement("input", settings),
  PageShown: ({ settings }) => {
    React.useEffect(() => {
      window.polio.pageShown(settings.model || "transmission", Boolean(settings.live));
    }, [settings.model, settings.live]);
    return null;
  },
};
