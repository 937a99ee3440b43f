"""The Evidence page's layout, and the callbacks that fill it as the evidence is computed."""

from typing import Any

from dash import Input, Output, State, callback, ctx, dcc, html, no_update
from dash.exceptions import PreventUpdate

from polio_dashboard.components import PageShown, aria
from polio_dashboard.evidence import views
from polio_dashboard.evidence.job import JOB
from polio_engine.provenance import Comparison

_POLL_MS = 1000
_FAILED = "The evidence could not be computed. The server's log, or the command polio validate, says why."


def layout() -> html.Div:
    """The page, which shows at once and fills as results arrive."""
    waiting = [
        html.P("Running the models…", id="evidence-status", role="status"),
        html.Progress(id="evidence-progress", value="0", max="1", **aria(label="Share of the work done")),
        html.P(
            "Nothing here is stored: the server computes it once from its own models. You can use the other "
            "pages meanwhile.",
            className="muted",
        ),
        html.Button("Try again", id="evidence-retry", type="button", hidden=True),
    ]
    return html.Div(
        [
            html.H1("Evidence"),
            html.P(
                "The three models beside published figures and findings, misses included. This is about the "
                "situations as shipped: your own edits and scenarios play no part.",
                className="lead",
            ),
            html.Div(waiting, id="evidence-waiting", className="panel"),
            html.Div(id="evidence-results"),
            html.H2("Model against reported cases"),
            html.P(
                "Wild and vaccine-derived paralysis, all types together. Most situations were fitted to "
                "these cases or to their totals, so a close match is not validation."
            ),
            dcc.Checklist({"log": "Log scale (years with no case are left out)"}, [], id="evidence-log"),
            html.Div(id="evidence-courses", className="charts"),
            dcc.Store(id="evidence-cases"),
            dcc.Interval(id="evidence-poll", interval=_POLL_MS),
            PageShown(),
        ],
        className="reading evidence",
    )


def _results(found: list[Comparison]) -> list[Any]:
    return [
        html.Div(views.scores(found), className="pair"),
        html.H2("Where the models hold, and where they miss"),
        html.P(
            "Many of the figures are the papers' own model results rather than observations, and comparisons "
            "within a subject share inputs. Read the counts as a map, not as a probability of being right."
        ),
        views.by_subject(found),
        html.H2("Every comparison"),
        views.comparison_ledger(found),
    ]


@callback(
    output={
        "share": Output("evidence-progress", "value"),
        "status": Output("evidence-status", "children"),
        "no_retry": Output("evidence-retry", "hidden"),
        "done": Output("evidence-waiting", "hidden"),
        "stop": Output("evidence-poll", "disabled"),
        "cases": Output("evidence-cases", "data"),
        "results": Output("evidence-results", "children"),
    },
    inputs=[Input("evidence-poll", "n_intervals"), Input("evidence-retry", "n_clicks")],
    state=[State("evidence-progress", "value"), State("evidence-cases", "data")],
)
def follow(_polls: int | None, _retries: int | None, shown: str, cases: list[Any] | None) -> dict[str, Any]:
    retry = ctx.triggered_id == "evidence-retry"
    state = JOB.state(retry)
    done, failed = "comparisons" in state, "failed" in state
    # Another worker may answer the next poll, and be further behind.
    share = state["share"] if retry else max(state["share"], float(shown))
    return {
        "share": f"{share:.3f}",
        "status": _FAILED if failed else f"Running the models: {round(share * 10) * 10}% done.",
        "no_retry": not failed,
        "done": done,
        "stop": done or failed,
        "cases": state["courses"] if "courses" in state and not cases else no_update,
        "results": _results([Comparison(**each) for each in state["comparisons"]]) if done else no_update,
    }


@callback(
    Output("evidence-courses", "children"), Input("evidence-cases", "data"), Input("evidence-log", "value")
)
def draw_courses(courses: list[dict[str, Any]] | None, scale: list[str]) -> list[html.Figure]:
    if not courses:
        raise PreventUpdate
    return views.course_figures(courses, "log" in scale)
