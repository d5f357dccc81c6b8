"""What the server answers: the dashboard's page, its end, and the notices that stand in for it."""

from pathlib import Path
from typing import Any

import jinja2
from jupyter_server.auth.decorator import allow_unauthenticated
from jupyter_server.base.handlers import JupyterHandler
from tornado import web
from tornado.iostream import StreamClosedError

from haarwidgets.app.visits import Lobby, Visit

PAGE_FOLDER = Path(__file__).with_name("page")

_TEMPLATES = jinja2.Environment(loader=jinja2.FileSystemLoader(PAGE_FOLDER), autoescape=True)
# The browser itself then refuses any request to another host.
_POLICY = "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'self'"


class _Handler(JupyterHandler):
    @property
    def lobby(self) -> Lobby:
        return self.settings["lobby"]

    @property
    def content_security_policy(self) -> str:
        return _POLICY

    def notice(self, status: int, **details: Any) -> None:
        self.set_status(status)
        self.set_header("Cache-Control", "no-store")
        self.finish(
            _TEMPLATES.get_template("notice.html").render(status=status, home=self.base_url, **details)
        )

    def write_error(self, status_code: int, **_: Any) -> None:
        self.notice(status_code)


class PageHandler(_Handler):
    """The dashboard. Every request that is let in gets a kernel of its own."""

    visit: Visit | None = None

    @allow_unauthenticated
    async def get(self) -> None:
        if not self.current_user:
            self._ask_to_log_in()
            return
        if "prefetch" in self.request.headers.get("Sec-Purpose", ""):
            # Browsers load what is being typed into the address bar, and may never show it.
            self.notice(503)
            return
        fields = [field for field in self.request.query.split("&") if not field.startswith("token=")]
        self.visit = await self.lobby.admit("&".join(fields))
        if self.visit is None:
            self.set_header("Retry-After", "15")
            self.notice(503, visitors=self.lobby.options.max_visitors)
            return
        self.set_header("Cache-Control", "no-store")
        self.xsrf_token  # noqa: B018 (reading it sets the cookie that the page's requests need)
        try:
            async for html in self.visit.page():
                self.write(html)
                await self.flush()
        except StreamClosedError:
            self.on_connection_close()

    def on_connection_close(self) -> None:
        if self.visit:
            self.lobby.leave(self.visit.kernel_id)

    def _ask_to_log_in(self) -> None:
        if self.lobby.options.hub:
            self.redirect(self.get_login_url())
            return
        arguments = self.request.query_arguments
        link = {name: values[-1].decode(errors="replace") for name, values in arguments.items()}
        self.notice(403, ask_token=True, wrong_token=link.pop("token", None) is not None, link=link)


class LeaveHandler(_Handler):
    """A page says that it is closing."""

    def check_xsrf_cookie(self) -> None:
        """No other site knows the kernel's id, which serves as the secret."""

    @allow_unauthenticated
    def post(self, kernel_id: str) -> None:
        self.lobby.leave(kernel_id)
        self.set_status(204)


class AliveHandler(web.RequestHandler):
    """A page asks whether it still has its kernel."""

    def get(self, kernel_id: str) -> None:
        self.set_header("Cache-Control", "no-store")
        self.write({"alive": kernel_id in self.settings["lobby"].visits})


class NotFoundHandler(_Handler):
    """Any other address. No file is served from any folder of the user's."""

    @allow_unauthenticated
    def get(self) -> None:
        self.notice(404)
