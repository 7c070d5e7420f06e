"""The script that Streamlit runs on every visit and click: sign-in, the filters, then one page.

The pages lie in `views`. A folder named `pages` would be served by Streamlit itself, past this script.
"""

from datetime import date
from pathlib import Path

import streamlit as st

from fleetrel.common.messages import Mention, Message
from fleetrel.store import Database
from fleetrel_dashboard import selection, served, show
from fleetrel_dashboard.cache import mark_of
from fleetrel_dashboard.gate import COOKIE

PAGES = {
    "overview": ("Overview", "speed"),
    "week": ("This week", "checklist"),
    "components": ("Components", "settings"),
    "vehicles": ("Vehicles", "directions_bus"),
    "plan": ("Maintenance plan", "event_repeat"),
    "parts": ("Spare parts", "inventory_2"),
    "engineering": ("Engineering", "straighten"),
    "quality": ("Data quality", "fact_check"),
}
POLL_SECONDS = 5.0
EVENTS_PER_SECOND_OF_PAUSE = 5000
_HERE = Path(__file__).parent


def main() -> None:
    st.set_page_config(layout="wide", page_icon=_HERE / "icon.svg", initial_sidebar_state=230)
    st.html(_HERE / "style.css")
    site = served.current
    admitted = site is not None and _admitted(site)
    pages = [
        st.Page(_HERE / "views" / f"{name}.py", title=title, icon=f":material/{icon}:")
        for name, (title, icon) in PAGES.items()
    ]
    page = st.navigation(pages, position="hidden")
    if site is None:
        show.sentence(
            Message("Start the dashboard with ", Mention("dashboard"), ", which makes it safe to serve."), "problem"
        )
    elif not admitted:
        _ask_to_sign_in(site)
    else:
        with st.sidebar:
            show.brand(_fleet_name(site.database))
            with st.container(gap=None, key="pages"):
                for listed in pages:
                    st.page_link(listed)
        st.title(page.title, anchor=False)
        mark, pause = None, POLL_SECONDS
        with show.explained():
            with st.spinner("Reading the records…", show_time=True):
                state = site.cache.state()
            # A large fleet that is written to all day must not spend the day reloading.
            mark, pause = state.mark, max(POLL_SECONDS, len(state.snapshot.events) / EVENTS_PER_SECOND_OF_PAUSE)
            with selection.offered(selection.filters(site, state)):
                page.run()
        with st.sidebar:
            if site.sign_in.required and st.button("Sign out"):
                _sign_out(site)
            st.fragment(_watch, run_every=pause)(site, mark, [True])


def _fleet_name(database: Database) -> str:
    """The name of its file, or of its database on the server."""
    return database.path.stem if database.path else database.label.rpartition("/")[2]


def _token() -> str:
    return str(st.context.cookies.get(COOKIE, ""))


def _admitted(site: served.Site) -> bool:
    if not site.sign_in.users:
        return not site.sign_in.required or site.visitors.knows(_token())
    if not (st.user.get("is_logged_in") and site.sign_in.allows(st.user.to_dict())):
        return False
    site.visitors.admit(_token())
    return True


def _ask_to_sign_in(site: served.Site) -> None:
    st.title("fleetrel", anchor=False)
    if site.sign_in.password:
        st.html('<p>You are signed out. <a href="/" target="_self">Sign in</a></p>')
    elif st.user.get("is_logged_in"):
        who = st.user.get("email") or "This account"
        remedy = "Ask whoever runs it to add you."
        if not site.sign_in.believes_address(st.user.to_dict()):
            remedy = "The sign-in provider does not vouch for that address: see OIDC in the manager's guide."
        show.sentence(f"{who} may not see this dashboard. {remedy}", "problem")
        st.button("Sign out", on_click=st.logout)
    else:
        st.button("Sign in", on_click=st.login, type="primary")


def _sign_out(site: served.Site) -> None:
    site.visitors.dismiss(_token())
    if site.sign_in.users:
        st.logout()
    else:
        st.rerun()


def _watch(site: served.Site, mark: tuple[str, date] | None, just_drawn: list[bool]) -> None:
    """Draw the page again when somebody has logged something, or the visitor's sign-in has run out."""
    if just_drawn:
        just_drawn.clear()
        return
    with show.explained():
        if not _admitted(site) or mark_of(site.database) != mark:
            st.rerun()


if __name__ == "__main__":
    main()
