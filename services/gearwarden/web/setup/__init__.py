"""The pages under /setup: axes, robots, imports, sources, and an axis's data."""

from gearwarden.web.setup import axis_pages, data_page, import_page, overview

routes = [*overview.routes, *axis_pages.routes, *import_page.routes, *data_page.routes]
