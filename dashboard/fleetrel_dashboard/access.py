"""Who may see the dashboard: how sign-in is set up, and which browsers have signed in."""

import hashlib
import hmac
import ipaddress
import os
import time
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from fleetrel.common.errors import FleetrelError
from fleetrel.common.phrases import listing

PASSWORD = "FLEETREL_DASHBOARD_PASSWORD"
USERS = "FLEETREL_DASHBOARD_USERS"
TRUST_EMAIL = "FLEETREL_DASHBOARD_TRUST_EMAIL"
SHORTEST_PASSWORD = 10
SIGNED_IN_SECONDS = 12 * 3600
FREE_TRIES, LONGEST_WAIT_SECONDS, FORGIVEN_SECONDS = 3, 300, 3600
_OIDC_KEYS = ("redirect_uri", "cookie_secret", "client_id", "client_secret", "server_metadata_url")


@dataclass(frozen=True)
class SignIn:
    """A shared password, or the people whom an OIDC provider may vouch for, or neither."""

    password: str | None = field(default=None, repr=False)
    users: tuple[str, ...] = ()
    trust_email: bool = False  # take an address that the provider neither vouches for nor disowns

    @property
    def required(self) -> bool:
        return bool(self.password or self.users)

    def is_password(self, typed: str) -> bool:
        """Compares digests, so that the time taken tells neither the password's letters nor its length."""
        return self.password is not None and hmac.compare_digest(_digest(typed), _digest(self.password))

    def allows(self, claims: Mapping[str, Any]) -> bool:
        """Whether the person whom the provider describes is listed by address, by @domain or by *."""
        if "*" in self.users:
            return True
        if not self.believes_address(claims):
            return False
        name, at, domain = str(claims.get("email") or "").lower().rpartition("@")
        return bool(name) and (name + at + domain in self.users or at + domain in self.users)

    def believes_address(self, claims: Mapping[str, Any]) -> bool:
        """Whether the address is the visitor's own. At some providers, anyone can put any address on an account."""
        # Microsoft Entra ID sends no email_verified, and says the same in its optional claim xms_edov.
        verified = claims.get("email_verified", claims.get("xms_edov"))
        if verified is None:
            return self.trust_email
        if str(verified).lower() not in ("true", "1"):
            return False
        # Google checks an outside address only once. It answers for Gmail, and for the domains that it hosts (hd).
        from_google = str(claims.get("iss")).removeprefix("https://") == "accounts.google.com"
        hosted = "hd" in claims or str(claims.get("email")).lower().endswith("@gmail.com")
        return hosted or not from_google or self.trust_email


def _digest(text: str) -> bytes:
    return hashlib.sha256(text.encode(errors="surrogatepass")).digest()


def secrets_files() -> list[Path]:
    """Where Streamlit keeps OIDC settings. The later file wins."""
    return [folder / ".streamlit" / "secrets.toml" for folder in (Path.home(), Path.cwd())]


def configured_sign_in() -> SignIn:
    """Sign-in as the environment asks for it. A half-made set-up is refused, never taken for none."""
    password = os.environ.get(PASSWORD)
    users = tuple(os.environ.get(USERS, "").lower().replace(",", " ").split())
    if password is not None and len(password) < SHORTEST_PASSWORD:
        raise FleetrelError(f"{PASSWORD} is too short. Give it at least {SHORTEST_PASSWORD} characters.")
    if password and users:
        raise FleetrelError(
            f"Both {PASSWORD} and {USERS} are set. Keep the first for a password, or the second for OIDC."
        )
    if password:
        return SignIn(password=password)
    path, auth = _oidc_settings()
    if auth is None and USERS not in os.environ:
        return SignIn()
    if missing := [key for key in _OIDC_KEYS if not (auth or {}).get(key)]:
        raise FleetrelError(f"OIDC sign-in needs {listing(missing)} under [auth] in {path}.")
    if not users or any("@" not in user and user != "*" for user in users):
        raise FleetrelError(
            f"{path} sets up OIDC. Say who may sign in: set {USERS} to e-mail addresses, "
            "to @your.domain, or to * for everyone whom the provider knows."
        )
    if find_spec("authlib") is None:
        raise FleetrelError('OIDC sign-in needs another package. In the checkout, run: pip install ".[oidc]"')
    return SignIn(users=users, trust_email=os.environ.get(TRUST_EMAIL) == "1")


def _oidc_settings() -> tuple[Path, dict[str, Any] | None]:
    for path in reversed(secrets_files()):
        if path.is_file():
            try:
                auth = tomllib.loads(path.read_text(encoding="utf-8")).get("auth")
            except ValueError as error:
                raise FleetrelError(f"{path} cannot be read: {error}. Correct it, or remove it.") from None
            if isinstance(auth, dict):
                return path, auth
    return secrets_files()[-1], None


def is_loopback(host: str) -> bool:
    """By its spelling alone: a name that merely resolves to this machine today does not count."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


class Visitors:
    """The cookies of the browsers that have signed in, and the addresses that have failed to."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._expiry: dict[bytes, float] = {}
        self._failures: dict[str, tuple[int, float]] = {}

    def admit(self, token: str) -> None:
        now = self._clock()
        current = {known: end for known, end in self._expiry.copy().items() if end > now}
        self._expiry = current | {_digest(token): now + SIGNED_IN_SECONDS}

    def dismiss(self, token: str) -> None:
        self._expiry.pop(_digest(token), None)

    def knows(self, token: str) -> bool:
        return bool(token) and self._expiry.get(_digest(token), float("-inf")) > self._clock()

    def failed(self, address: str) -> None:
        now = self._clock()
        self._failures = {key: seen for key, seen in self._failures.items() if now - seen[1] < FORGIVEN_SECONDS}
        self._failures[address] = (self._failures.get(address, (0, now))[0] + 1, now)

    def succeeded(self, address: str) -> None:
        self._failures.pop(address, None)

    def wait(self, address: str) -> float:
        """Seconds until this address may try again. They double with each failure after the first few."""
        failures, last = self._failures.get(address, (0, 0.0))
        if failures < FREE_TRIES:
            return 0.0
        pause = min(5 * 2 ** min(failures - FREE_TRIES, 10), LONGEST_WAIT_SECONDS)
        return max(last + pause - self._clock(), 0.0)
