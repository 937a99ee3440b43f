/* The Decide page, its long jobs, and the knife-edge flags that it shares with Explore. */
(() => {
  const polio = (window.polio = window.polio || {});
  const [STILL_MS, LOST_SECONDS] = [2000, 20];
  const LOST = "The server stopped answering during the job. Your work is kept; start the job again.";
  const all = (selector) => [...document.querySelectorAll(selector)];
  const busy = () => document.body.classList.contains("busy");
  const write = (store, data) => dash_clientside.set_props(`decide-${store}`, { data });
  /** A value typed just before a click is still on its way into the link. */
  const whenSettled = (act) => (busy() ? setTimeout(() => whenSettled(act), 40) : act());
  let [drawn, job, requests] = [null, null, 0];

  function showPage() {
    const page = document.querySelector(".decide");
    if (!page || !drawn) return;
    Object.assign(page.dataset, { part: drawn.part, state: drawn.state });
    page.classList.toggle("running", Boolean(job) && job.key === drawn.key);
    all(".decide [data-parts]").forEach((section) => section.classList.toggle("current", section.dataset.parts.includes(drawn.part)));
    all(".part-tab").forEach((tab) => tab.setAttribute("aria-pressed", tab.dataset.value === drawn.part));
    if (drawn.controls && !busy() && drawn.link.trim() === polio.link()) polio.showControls(drawn.controls);
  }

  function showJob() {
    document.getElementById("job").classList.toggle("shown", Boolean(job));
    const earlier = job?.key && document.querySelector(".decide") && drawn.part === job.part && drawn.key !== job.key;
    const words = !job ? "" : job.doing ? `${job.doing}${earlier ? ", for the earlier inputs" : ""}` : "Waiting for its turn";
    const text = document.getElementById("job-text");
    if (text.textContent !== words) text.textContent = words;
    if (job?.doing) document.getElementById("job-bar").value = job.percent / 100;
    else document.getElementById("job-bar").removeAttribute("value");
    showPage();
  }

  const redraw = () => whenSettled(() => document.querySelector(".decide, #transmission-notes") && polio.redraw());

  function start(part) {
    const onPage = Boolean(document.querySelector(".decide"));
    if (onPage && drawn.state === "answered") return polio.say("The answer shown is for these inputs.");
    if (onPage && drawn.state === "refused") return polio.say(document.getElementById("decide-problem").textContent, true);
    if (job && (onPage ? job.key === drawn.key : job.link === polio.link() && job.part === part)) return;
    polio.say(job ? "The earlier job was stopped for this one." : "");
    job = { number: (requests += 1), part, link: polio.link(), key: onPage && drawn.key, redraws: 0, silence: 0 };
    write("ask", { number: job.number, part, link: job.link });
    showJob();
  }

  polio.local = Object.assign(polio.local || {}, {
    "decide-run": ({ part }) => void whenSettled(() => start(part)),
    "decide-save": ({ table }) => void whenSettled(() => write("save", { table, link: polio.link(), number: (requests += 1) })),
    "decide-cancel": () => {
      write("cancel", (requests += 1));
      job = null;
      polio.say("Cancelled.");
      showJob();
    },
  });

  // After one failed request Dash stops asking about a job, without a word. A hidden tab asks too rarely to judge.
  new PerformanceObserver((requested) => {
    if (job && requested.getEntries().some(({ name }) => name.includes("cacheKey="))) job.silence = 0;
  }).observe({ type: "resource" });
  setInterval(() => job && !document.hidden && (job.silence += 1) > LOST_SECONDS && polio.decide.ended({ problem: LOST }), 1000);

  // Knife edges: each flag on show waits here, and one at a time is checked once the page has been still.
  const knife = { waiting: new Set(), found: new Map(), checking: null, timer: null };

  function checkKnifeEdges(delay) {
    clearTimeout(knife.timer);
    knife.timer = setTimeout(() => {
      const next = [...knife.waiting].find(({ scenario }) => !knife.found.has(scenario));
      if (!next || knife.checking) return;
      if (busy()) return checkKnifeEdges(STILL_MS);
      knife.checking = next.scenario;
      write("knife-ask", { link: polio.link(), index: next.index, settings: next.settings, number: (requests += 1) });
    }, delay);
  }

  function KnifeEdges({ settings }) {
    const make = React.createElement;
    const [, refresh] = React.useReducer((count) => count + 1, 0);
    React.useEffect(() => {
      if (settings.edges) return undefined;
      const flag = { ...settings, refresh };
      knife.waiting.add(flag);
      checkKnifeEdges(STILL_MS);
      return () => {
        knife.waiting.delete(flag);
        if (knife.found.get(flag.scenario)?.problem) knife.found.delete(flag.scenario);
        if (knife.checking !== flag.scenario) return;
        knife.checking = null;
        write("knife-cancel", (requests += 1));
      };
    }, [settings.scenario]);
    const { edges, problem } = settings.edges ? settings : knife.found.get(settings.scenario) || {};
    if (problem) return make("span", { className: "knife muted", title: problem }, "Knife edges could not be checked");
    if (!edges?.length) return settings.compact ? null : make("span", { className: "knife muted" }, edges ? "None found" : "Checking…");
    const lines = ["A small change gives a different outcome, so do not lean on the exact result.", ...edges];
    const words = make("div", null, ...lines.map((line) => make("p", null, line)));
    return make("details", { className: settings.compact ? "knife floating" : "knife" }, make("summary", null, "On a knife edge"), words);
  }
  window.polioComponents = Object.assign(window.polioComponents || {}, { KnifeEdges });

  polio.decide = {
    drawn(data) {
      if (!data) return;
      drawn = data;
      polio.drawn(data);
      showJob();
    },
    progress(state) {
      if (!state || state.number !== job?.number) return;
      if (state.redraws !== job.redraws && document.querySelector(".decide")) redraw();
      Object.assign(job, state);
      showJob();
    },
    ended(end) {
      if (!end || !job || (end.number ?? job.number) !== job.number) return;
      polio.say(end.problem || `${job.doing || "The job"}: finished.`, Boolean(end.problem));
      job = null;
      if (end.problem !== LOST) redraw();
      showJob();
    },
    "knife-ended"(end) {
      if (!end) return;
      knife.found.set(end.scenario ?? knife.checking, end);
      knife.checking = null;
      knife.waiting.forEach((flag) => flag.refresh());
      checkKnifeEdges(end.problem ? STILL_MS : 0);
    },
    openCell(click, figure) {
      if (!click) return;
      const [{ across, up, x, y }, [point]] = [figure.layout.meta, click.points];
      dash_clientside.set_props("decide-map", { clickData: null });
      polio.dispatch({ type: "decide-open", settings: JSON.stringify({ [across]: x[point.x], [up]: y[point.y] }) });
    },
  };

  document.addEventListener("polio:edited", ({ detail: { action, problem } }) => {
    checkKnifeEdges(STILL_MS);
    if (action?.type === "decide-open" && !problem) polio.goTo("/");
    else setTimeout(showPage);
  });
  const closeFlags = (except) => all(".knife.floating[open]").forEach((flag) => (flag.open = flag.contains(except)));
  document.addEventListener("click", ({ target }) => closeFlags(target));
  document.addEventListener("keydown", ({ key }) => key === "Escape" && closeFlags(null));
})();
