"""Safe settings, sign-in and the gate. The only port that is opened is on 127.0.0.1."""

import re
import socket
from pathlib import Path

import httpx
import pytest
from starlette.responses import PlainTextResponse
from starlette.testclient import TestClient
from starlette.websockets import WebSocketDisconnect
from streamlit import config, net_util
from streamlit.web.server.server_util import is_url_from_allowed_origins

from fleetrel.common.errors import FleetrelError
from fleetrel_dashboard import gate, launch, served
from fleetrel_dashboard.access import PASSWORD, TRUST_EMAIL, USERS, SignIn, Visitors, configured_sign_in
from tests.dashboard.provider import write_secrets
from tests.dashboard.sites import PAGES, Visitor

SECRET = "correct horse battery"


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def client(clock, monkeypatch):
    """A browser before the gate, with a stand-in for Streamlit behind it. No socket is involved."""
    monkeypatch.setattr(gate, "FAILURE_SECONDS", 0)

    def make(sign_in):
        app = gate.Gate(PlainTextResponse("the fleet"), sign_in, Visitors(clock))
        return TestClient(app, "http://localhost:8501", follow_redirects=False)

    return make


def test_the_settings_are_streamlits_own_and_safe():
    options = launch.settings("127.0.0.1", 8501, SignIn())
    assert set(options) <= set(config.get_config_options())
    assert options["server.address"] == "127.0.0.1"
    assert options["browser.gatherUsageStats"] is False
    assert options["client.showErrorDetails"] == "none"


def test_streamlit_is_kept_from_looking_up_its_address(monkeypatch):
    """Through Streamlit's own check of an origin, so that this fails if it comes to look up its address another way."""

    class LookedUp(BaseException):
        pass

    def refuse(*_, **__):
        raise LookedUp

    for name in ("socket", "getaddrinfo", "gethostbyname"):
        monkeypatch.setattr(socket, name, refuse)
    for name in ("get_external_ip", "get_internal_ip"):
        monkeypatch.setattr(net_util, name, getattr(net_util, name))  # put back after the test
    with pytest.raises(LookedUp):
        is_url_from_allowed_origins("http://fleet.test")
    launch.forbid_address_lookups()
    assert not is_url_from_allowed_origins("http://fleet.test")


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "fleet.test", "localhost.fleet.test", "0"])
def test_another_host_is_refused_without_sign_in(db, cli, monkeypatch, host):
    monkeypatch.setattr(launch, "_check_port", lambda *_: pytest.fail("it went on to open a port"))
    assert "no sign-in is set up" in cli("dashboard --host", host, status=1).err
    assert launch.settings(host, 8501, SignIn(SECRET))["server.address"] == host


def test_a_busy_port_and_a_missing_database_are_explained(db, cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert "Choose another --port" in cli("dashboard --port", port, status=1).err
        assert "There is no database" in cli("--db absent.db dashboard --port", port, status=1).err


def test_a_config_file_in_the_folder_does_not_outrank_the_settings(db, serve):
    Path(".streamlit").mkdir()
    Path(".streamlit/config.toml").write_text('[server]\nenableStaticServing = true\nbaseUrlPath = "other"\n')
    server = serve()
    assert httpx.get(f"{server.url}/_stcore/health", trust_env=False).text == "ok"
    assert httpx.get(server.url, headers={"Host": "fleet.test"}, trust_env=False).status_code == 403


@pytest.mark.parametrize(
    ("environment", "oidc", "said"),
    [
        ({PASSWORD: ""}, False, "too short"),
        ({PASSWORD: "short"}, False, "too short"),
        ({PASSWORD: SECRET, USERS: "*"}, False, "Both"),
        ({USERS: "*"}, False, "OIDC sign-in needs redirect_uri"),
        ({}, True, "Say who may sign in"),
        ({USERS: "fleet.test"}, True, "Say who may sign in"),
    ],
)
def test_half_made_sign_in_is_refused(monkeypatch, environment, oidc, said):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    if oidc:
        write_secrets("https://fleet.test", "https://provider.test")
    with pytest.raises(FleetrelError, match=said):
        configured_sign_in()


@pytest.mark.parametrize(
    ("claims", "allowed"),
    [
        ({"email": "Manager@Fleet.test"}, True),
        ({"email": "planner@partner.test"}, True),
        ({"email": "other@partner.test"}, False),
        ({"email": "manager@otherfleet.test"}, False),
        ({"email": "manager@fleet.test", "email_verified": False}, False),
        ({}, False),
    ],
)
def test_who_may_sign_in(claims, allowed):
    assert SignIn(users=("@fleet.test", "planner@partner.test")).allows({"email_verified": True} | claims) is allowed


@pytest.mark.parametrize(
    ("claims", "by_default", "when_trusted"),
    [
        ({}, False, True),
        ({"email_verified": "false"}, False, False),
        ({"xms_edov": True}, True, True),
        ({"xms_edov": False}, False, False),
        ({"iss": "https://accounts.google.com", "email_verified": True}, False, True),
        ({"iss": "https://accounts.google.com", "email_verified": True, "hd": "fleet.test"}, True, True),
    ],
)
def test_an_address_counts_only_if_the_provider_vouches_for_it(monkeypatch, claims, by_default, when_trusted):
    write_secrets("https://fleet.test", "https://provider.test")
    monkeypatch.setenv(USERS, "@fleet.test")
    claims = claims | {"email": "manager@fleet.test"}
    assert configured_sign_in().allows(claims) is by_default
    monkeypatch.setenv(TRUST_EMAIL, "1")
    assert configured_sign_in().allows(claims) is when_trusted


def test_without_sign_in_only_this_machines_names_are_answered(client):
    browser = client(SignIn())
    assert browser.get("/").text == "the fleet"
    assert browser.get("/", headers={"Host": "fleet.test"}).status_code == 403
    assert browser.get("/", headers={"Origin": "http://fleet.test"}).status_code == 403


def test_nothing_is_served_before_the_password_or_after_twelve_hours(client, clock):
    browser = client(SignIn(SECRET))
    for path in ("/", "/parts", "/media/1.xlsx", "/static/js/index.js", "/_stcore/upload_file/1/2"):
        assert browser.get(path).status_code == 401
    with pytest.raises(WebSocketDisconnect) as refused, browser.websocket_connect("/_stcore/stream"):
        pass
    assert refused.value.code == 1008
    cookie = browser.post("/sign-in", data={"password": SECRET}).headers["Set-Cookie"]
    assert "HttpOnly" in cookie and "Secure" not in cookie
    assert browser.get("/media/1.xlsx").text == "the fleet"
    clock.now = 12 * 3600 + 1
    assert browser.get("/media/1.xlsx").status_code == 401


@pytest.mark.parametrize(
    ("asked", "reached"),
    [("/vehicles?vehicle=V%201", "/vehicles?vehicle=V%201"), ("/sign-in?next=//elsewhere.test", "/"), ("/a/b", "/")],
)
def test_signing_in_goes_on_to_the_page_that_was_asked_for(client, asked, reached):
    browser = client(SignIn(SECRET))
    action = re.search(r'action="(.*?)"', browser.get(asked).text)[1]
    assert browser.post(action, data={"password": SECRET}).headers["Location"] == reached


def test_behind_a_tls_proxy_the_cookie_is_secure(client):
    headers = {"Host": "fleet.test", "Origin": "https://fleet.test", "X-Forwarded-Proto": "https"}
    answer = client(SignIn(SECRET)).post("/sign-in", data={"password": SECRET}, headers=headers)
    assert answer.headers["Set-Cookie"].endswith("; Secure")


def test_wrong_passwords_are_slowed(client, clock):
    browser = client(SignIn(SECRET))

    def tried(typed):
        return browser.post("/sign-in", data={"password": typed})

    assert [tried(typed).status_code for typed in ("", "пароль", SECRET + " ")] == [401] * 3
    assert "Try again in 5 seconds" in tried(SECRET).text
    clock.now += 5
    assert tried("wrong").status_code == 401
    assert "Try again in 10 seconds" in tried(SECRET).text
    clock.now += 10
    assert tried("x" * 5000).status_code == 413
    assert tried(SECRET).status_code == 303


@pytest.mark.parametrize("sign_in", [SignIn(SECRET), SignIn(users=("*",))], ids=["password", "oidc"])
def test_the_pages_themselves_show_nothing_before_sign_in(fleet, sign_in):
    visitor = Visitor(fleet, sign_in)
    for page in PAGES:
        assert visitor.open(page).text.strip() in ("", "You are signed out. Sign in")
        assert not visitor.app.selectbox and not visitor.charts


def test_the_script_shows_nothing_when_streamlit_is_started_by_hand(fleet):
    visitor = Visitor(fleet)
    served.current = None
    assert visitor.run().text.strip() == "Start the dashboard with fleetrel dashboard, which makes it safe to serve."
