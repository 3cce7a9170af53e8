"""Serves the web console."""

import os
from pathlib import Path

from fastapi import APIRouter, FastAPI, Response
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from starlette.types import Scope

from app.api import price_sheet, uploads

_WEB = Path(__file__).parents[1] / "web"
_POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "Referrer-Policy": "no-referrer",
    # Browsers must ask each time, or after an upgrade they would mix old modules with new ones.
    "Cache-Control": "no-cache",
}
# The system's own table may be wrong, as on Windows, and browsers then refuse the modules.
_MEDIA_TYPES = {".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8"}

_pages = APIRouter(include_in_schema=False)


@_pages.api_route("/", methods=["GET", "HEAD"])
async def buyer_page() -> Response:
    return FileResponse(_WEB / "index.html", headers=_HEADERS)


@_pages.api_route("/bid", methods=["GET", "HEAD"])
async def bidder_page() -> Response:
    return FileResponse(_WEB / "bid.html", headers=_HEADERS)


class _ConsoleFiles(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(_HEADERS)
        if media_type := _MEDIA_TYPES.get(os.path.splitext(path)[1]):
            response.headers["Content-Type"] = media_type
        return response


def mount_console(app: FastAPI) -> None:
    """Add the console's pages and static files, and the routes for its uploads and sheets."""
    app.include_router(_pages)
    app.include_router(uploads.router)
    app.include_router(price_sheet.router)
    app.mount("/console", _ConsoleFiles(directory=_WEB))
