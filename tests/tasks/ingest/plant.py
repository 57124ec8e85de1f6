"""A project folder and its warehouse, for tests of whole scans."""

from tests.tasks.ingest.support import TODAY
from yardplan.project import Project
from yardplan.records.run import Run
from yardplan.settings import Settings
from yardplan.sql import migrations
from yardplan.tasks.ingest import ingest
from yardplan.warehouse import connect


class Plant:
    def __init__(self, folder):
        self.project = Project(folder)
        self.project.inbox.mkdir()
        self.warehouse = connect()
        for script in migrations():
            self.warehouse.execute(script)

    def drop(self, name, content):
        path = self.project.inbox / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def scan(self, **inputs):
        settings = Settings.model_validate({"inputs": inputs})
        return ingest(self.warehouse, Run.start(self.project, settings, TODAY))

    def select(self, text):
        return self.warehouse.execute(f"SELECT {text}").fetchall()

    def loads(self):
        return self.select("file, scan_id, replaced_in_scan, in_inbox FROM loads ORDER BY load_id")
