/* The long table of polio_dashboard/reading.py. It filters in the browser, so it answers at once. */
window.polioComponents.Ledger = ({ settings: { title, header, rows, filters, sources } }) => {
  const make = React.createElement;
  const [chosen, choose] = React.useState({});
  const [search, setSearch] = React.useState("");
  const [folded, setFolded] = React.useState({});

  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  const textOf = (row) => [row.group, ...row.cells.map((cell) => cell.text ?? cell), sources[row.source - 1]].join(" ").toLowerCase();
  const found = rows.filter((row) => words.every((word) => textOf(row).includes(word)));
  const passing = (choices) => found.filter((row) => filters.every(([name]) => !choices[name] || row.tags[name] === choices[name]));
  const shown = passing(chosen);

  const filter = ([name, values]) =>
    make("div", { key: name, className: "row", role: "group", "aria-label": name },
      make("span", { className: "muted" }, name),
      ["", ...values].map((value) => {
        const choices = { ...chosen, [name]: value };
        const settings = { key: value, type: "button", className: "scenario", "aria-pressed": (chosen[name] || "") === value };
        return make("button", { ...settings, onClick: () => choose(choices) }, `${value || "All"} (${passing(choices).length})`);
      }));

  const content = (cell) => (cell.tone ? make("span", { className: `badge ${cell.tone}` }, cell.text) : cell);
  const line = (row, index) =>
    make("tr", { key: index },
      row.cells.map((cell, column) => make(column ? "td" : "th", { key: column, scope: column ? undefined : "row" }, content(cell))),
      make("td", { title: sources[row.source - 1] }, row.source ? [make("span", { key: 0 }, `[${row.source}] ${sources[row.source - 1]}`)] : ""));

  const group = (name) => {
    const own = shown.filter((row) => row.group === name);
    const fold = make("button", { type: "button", "aria-expanded": !folded[name], onClick: () => setFolded({ ...folded, [name]: !folded[name] }) },
      `${name} (${own.length})`);
    return make("tbody", { key: name },
      make("tr", { className: "fold" }, make("th", { colSpan: header.length + 1, scope: "rowgroup" }, fold)),
      folded[name] ? null : own.map(line));
  };

  const cited = [...new Set(shown.map((row) => row.source).filter(Boolean))].sort((a, b) => a - b);
  return make("div", { className: "ledger" },
    make("div", { className: "row filters" },
      filters.map(filter),
      make("input", { type: "search", placeholder: "Search", "aria-label": `Search ${title.toLowerCase()}`, value: search, onChange: (event) => setSearch(event.target.value) })),
    make("p", { className: "muted", role: "status" }, shown.length ? `Showing ${shown.length} of ${rows.length}.` : "Nothing matches. Clear the search, or choose All."),
    make("div", { className: "table", tabIndex: 0, role: "region", "aria-label": title, hidden: !shown.length },
      make("table", null,
        make("thead", null, make("tr", null, [...header, "Source"].map((name) => make("th", { key: name, scope: "col" }, name)))),
        [...new Set(shown.map((row) => row.group))].map(group))),
    make("details", { className: "sources", hidden: !cited.length },
      make("summary", null, `Sources in full (${cited.length})`),
      make("ol", null, cited.map((number) => make("li", { key: number, value: number }, sources[number - 1])))));
};
