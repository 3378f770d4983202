"""`check` compares everything derived with the trees as read; `rebuild` derives it all again."""

from sqlalchemy import select

from hdstore.progress import SILENT, Reporter
from hdstore.store import schema
from hdstore.store.bulk import collector_paused
from hdstore.store.corpus import cleaned, stored_head_rules
from hdstore.store.counting import clear_counts
from hdstore.store.database import Database, driver
from hdstore.store.deriving import Deriver
from hdstore.store.views import install_views, replaced_views
