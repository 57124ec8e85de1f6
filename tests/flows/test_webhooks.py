"""Each chat service, as a server on loopback that refuses what its documentation says it does."""

import html
import json
import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest
from markdown_it import MarkdownIt

from tests.flows.plants import configure
from yardplan.flows.guards import notifications
from yardplan.flows.guards.notifications import notify
from yardplan.flows.guards.webhook_formats import Message, payload_for

ODD_ID = (
    "ORE_1_A *x* & <!channel> <users/all> <at>Al</at> @here ``` [pay](https://a.example) "
    "<https://a.example|pay> www.a.example {{DATE(2027-01-01T00:00:00Z)}}"
)
BODY = f"Run 1 was published.\n\nMaterial {ODD_ID}: no room\n```\n@all `"


def slack(payload, size):
    """Each service returns the text that it would show, and asserts what it requires."""
    assert payload["text"]
    assert len(payload["blocks"]) <= 50
    texts = [block["text"] for block in payload["blocks"]]
    for text in texts:
        assert text["type"] == "plain_text"
        assert 1 <= len(text["text"]) <= 3000
        assert not re.search("[<>]|&(?!amp;|lt;|gt;)", text["text"] + payload["text"])
    return html.unescape("\n".join(text["text"] for text in texts))


def mattermost(payload, size):
    assert 1 <= len(payload["text"]) <= 16_383
    assert not re.search("<.*>", payload["text"])
    (paragraph,) = [token for token in MarkdownIt().parse(payload["text"]) if token.children]
    assert {token.type for token in paragraph.children} <= {"code_inline", "softbreak"}
    return "".join(token.content or "\n" for token in paragraph.children)


def google_chat(payload, size):
    assert payload.keys() <= {"text", "cardsV2", "thread"}
    assert size <= 32_000
    assert not re.search(r"<.*>|://|www\.", payload["text"])
    return re.fullmatch("```\n([^`]+)\n```", payload["text"])[1]


def teams(payload, size):
    assert len(json.dumps(payload, ensure_ascii=False).encode("utf-16-le")) <= 28 * 1024
    assert payload["type"] == "message"
    (attachment,) = payload["attachments"]
    assert attachment["contentType"] == "application/vnd.microsoft.card.adaptive"
    assert attachment["content"]["type"] == "AdaptiveCard"
    assert {block["type"] for block in attachment["content"]["body"]} == {"RichTextBlock"}
    text = "\n".join(block["inlines"][0]["text"] for block in attachment["content"]["body"])
    assert not re.search(r"<at>|\{\{DATE", text)
    return text


SERVICES = {slack: (200, "ok"), mattermost: (200, "ok"), google_chat: (200, "{}"), teams: (202, "")}
each_service = pytest.mark.parametrize("service", SERVICES)


@pytest.fixture
def chat(service, plant, monkeypatch):
    """`shown` are the messages in the channel. `answers` are given first, and post nothing."""
    chat = SimpleNamespace(shown=[], answers=[], waits=[])

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            content = self.rfile.read(int(self.headers["Content-Length"]))
            if chat.answers:
                return self.answer(*chat.answers.pop(0))
            try:
                assert self.headers["Content-Type"].startswith("application/json")
                chat.shown.append(service(json.loads(content), len(content)))
            except (AssertionError, KeyError, TypeError, ValueError):
                return self.answer(400, "invalid_payload")
            return self.answer(*SERVICES[service])

        def answer(self, status, text, headers=()):
            self.send_response(status)
            for header in headers:
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(text.encode())

        def log_message(self, *arguments):
            pass

    configure(plant, f'[notify]\nwebhook_format = "{service.__name__}"')
    monkeypatch.setattr(notifications, "time", SimpleNamespace(sleep=chat.waits.append))
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        monkeypatch.setenv("YARDPLAN_WEBHOOK_URL", f"http://127.0.0.1:{server.server_port}/hook")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield chat
        server.shutdown()


@each_service
def test_it_is_taken_and_users_text_stays_text(plant, chat):
    assert notify(plant, "partial plan", BODY) == []
    (shown,) = chat.shown
    assert shown.startswith(f"yardplan {plant.root.name}: partial plan\nRun 1 was published.")
    assert "Material ORE_1_A *x* & " in shown


@each_service
def test_so_is_one_of_any_size_and_script(plant, chat):
    bodies = ["", "&" * 9000, "🏭" * 9000, "x\n" * 9000, "file-\udcff.csv"]
    for body in bodies:
        assert notify(plant, "run failed", body) == [], body[:9]
    assert [text.count("🏭") > 500 for text in chat.shown] == [False, False, True, False, False]


@pytest.mark.parametrize("service", [google_chat, teams])
def test_a_refusal_of_the_wrong_format_names_the_setting(plant, chat):
    configure(plant)
    (warning,) = notify(plant, "run failed", "Why.")
    assert "status 400. Check its address, and `notify.webhook_format`" in warning


@pytest.mark.parametrize("service", [slack])
def test_a_busy_service_gets_the_pause_that_it_asks_for_within_reason(plant, chat):
    for seconds in ("7", "3600"):
        chat.answers = [(429, "rate_limited", [("Retry-After", seconds)])]
        assert notify(plant, "run failed", "Why.") == []
    assert (chat.waits, len(chat.shown)) == ([7, 10], 2)


@pytest.mark.parametrize("service", [teams])
def test_a_teams_connector_refuses_with_status_200(plant, chat):
    chat.answers = [(200, "Microsoft Teams endpoint returned HTTP error 429 with ContextId")] * 2
    assert "status 429" in notify(plant, "run failed", "Why.")[0]


@pytest.mark.parametrize(
    ("url", "formats"),
    [
        ("https://hooks.slack.com/services/T/B/x", "slack"),
        ("https://HOOKS.slack-gov.com:443/services/T/B/x", "slack"),
        ("https://mill.cloud.mattermost.com/hooks/x", "mattermost"),
        ("https://chat.googleapis.com/v1/spaces/A/messages?key=k&token=t", "google_chat"),
        ("https://mill.webhook.office.com/webhookb2/x", "teams"),
        ("https://a.07.environment.api.powerplatform.com:443/powerautomate/x", "json teams"),
        ("https://hooks.slack.com/triggers/T/1/x", "json"),
        ("https://prod-1.westeurope.logic.azure.com/workflows/x", "json"),
        ("https://chat.googleapis.com.example/chat.googleapis.com/x", "json"),
        ("https://proxy.example/a.webhook.office.com/x", "json"),
        ("http://[", "json"),
    ],
)
def test_a_service_is_known_by_its_address(url, formats):
    """Nothing is sent."""
    message, expected = Message("plant", "run failed", "Why."), {}
    for stated in formats.split():
        expected |= payload_for(url, stated, message)
    assert payload_for(url, "auto", message) == expected


def test_any_other_receiver_gets_what_it_always_did(plant, webhook):
    notify(plant, "run failed", "<b> @al https://a.example" + "x" * 5000)
    subject = f"yardplan {plant.root.name}: run failed"
    body = "‹b› @al https://a.example".ljust(3000, "x")
    fields = {"subject": subject, "body": body, "project": plant.root.name, "verdict": "run failed"}
    assert webhook.messages == [{"text": f"{subject}\n{body}", **fields}]


def test_a_chat_block_mentions_nobody_either(plant, listener, prefect_server):
    from prefect.blocks.notifications import MattermostWebhook

    listener.status, port = 200, int(re.search(r":(\d+)/", listener.url)[1])
    MattermostWebhook(hostname="127.0.0.1", port=port, token="a" * 26).save("chat")
    configure(plant, '[notify]\nblock = "mattermost-webhook/chat"')
    assert notify(plant, "partial plan", BODY) == []
    (message,) = listener.messages
    assert "ORE" in message["text"]
    assert not re.search(r"@\w|://|www\.|\]\(|<", message["text"])
