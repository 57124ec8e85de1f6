"""A notification in the form that each chat service documents.

Messages quote users' text, such as a material's id, which must become neither mention nor link.
"""

import html
import json
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from urllib.parse import urlsplit

from yardplan.settings.operations import WebhookFormat

Payload = dict[str, object]

_MOST_CHARACTERS = 3000
# Some services read HTML or their own tags in a message, and have no way to escape them.
_WITHOUT_TAGS = str.maketrans("<>", "‹›")
_STARTS_MENTION_OR_LINK = re.compile(r"@(?=\w)|:(?=//)|\bwww(?=\.)|\](?=\()", re.IGNORECASE)


@dataclass(frozen=True)
class Message:
    project: str
    verdict: str
    body: str

    @classmethod
    def of(cls, project: str, verdict: str, body: str) -> "Message":
        # A file's name need not be UTF-8, but JSON must be.
        texts = (project, verdict, body[:_MOST_CHARACTERS])
        return cls(*(text.encode(errors="replace").decode() for text in texts))

    @property
    def subject(self) -> str:
        return f"yardplan {self.project}: {self.verdict}"


def without_tags(text: str) -> str:
    return text.translate(_WITHOUT_TAGS)


def without_mentions_or_links(text: str) -> str:
    """For a service that finds them in any text. A zero-width space breaks each one up.

    A bare `name.com` is left as it is, since it looks like any file's name.
    """
    return _STARTS_MENTION_OR_LINK.sub("\\g<0>\u200b", without_tags(text))


def _json(message: Message) -> Payload:
    subject, body = without_tags(message.subject), without_tags(message.body)
    return {
        "text": f"{subject}\n{body}",
        "subject": subject,
        "body": body,
        "project": message.project,
        "verdict": message.verdict,
    }


def _slack(message: Message) -> Payload:
    """Slack parses nothing in `plain_text`, of which a section holds 1 to 3,000 characters."""
    subject, body = (html.escape(text, quote=False) for text in (message.subject, message.body))
    if len(body) > 3000:
        return _slack(_shortened(message))
    blocks = [
        {"type": "section", "text": {"type": "plain_text", "text": text, "emoji": False}}
        for text in (subject, body)
        if text.strip()
    ]
    # Beside blocks, `text` is only what a phone shows.
    return {"text": subject, "mrkdwn": False, "blocks": blocks}


def _mattermost(message: Message) -> Payload:
    """Mattermost looks for no mention or link in code. Unlike a block, a span wraps long lines."""
    lines = _within_code(f"{message.subject}\n{message.body}").splitlines()
    return {"text": "\n".join(f"`{line}`" for line in lines if line.strip())}


def _google_chat(message: Message) -> Payload:
    """Google Chat refuses any field that it does not know. A code block keeps `_` and `*`."""
    text = without_mentions_or_links(_within_code(f"{message.subject}\n{message.body}"))
    return {"text": f"```\n{text}\n```"}


def _within_code(text: str) -> str:
    # Mattermost turns <!channel> and <url|text> into its own forms even there.
    return without_tags(text).replace("`", "'")


def _teams(message: Message) -> Payload:
    """An Adaptive Card. Unlike a TextBlock, a TextRun is not read as Markdown."""

    def paragraph(text: str, **style: str) -> Payload:
        # It does fill in {{DATE(...)}}.
        run = {"type": "TextRun", "text": without_tags(text).replace("{{", "{ {"), **style}
        return {"type": "RichTextBlock", "inlines": [run]}

    lines = [paragraph(line) for line in message.body.splitlines() if line.strip()]
    card = {
        "$schema": "http://adaptivecards.io/schemas/adaptive-card.json",
        "type": "AdaptiveCard",
        "version": "1.2",
        "body": [paragraph(message.subject, weight="bolder"), *lines],
    }
    attachment = {
        "contentType": "application/vnd.microsoft.card.adaptive",
        "contentUrl": None,
        "content": card,
    }
    return {"type": "message", "attachments": [attachment]}


def _power_automate(message: Message) -> Payload:
    """The address may be that of a Teams workflow, or of a user's own that reads our fields."""
    return _json(message) | _teams(message)


@dataclass(frozen=True)
class _Format:
    write: Callable[[Message], Payload]
    most_bytes: int | None = None
    # Patterns of the host and the path.
    addresses: tuple[str, ...] = ()


# Teams takes 28 KB, and may count them as UTF-16.
_TEAMS_BYTES = 14_000
_FORMATS = {
    "json": _Format(_json),
    # Slack's workflows, at /triggers/ and /workflows/, take flat fields as `json` has them.
    "slack": _Format(
        _slack, None, ("hooks.slack.com/services/*", "hooks.slack-gov.com/services/*")
    ),
    # It splits a post of more than 16,383 characters, which could cut a span of code in two.
    "mattermost": _Format(_mattermost, 16_383, ("*.cloud.mattermost.com/*",)),
    "google_chat": _Format(_google_chat, 32_000, ("chat.googleapis.com/*",)),
    "teams": _Format(_teams, _TEAMS_BYTES, ("*.webhook.office.com/*",)),
    "power_automate": _Format(_power_automate, _TEAMS_BYTES, ("*.api.powerplatform.com/*",)),
}


def payload_for(url: str, stated: WebhookFormat, message: Message) -> Payload:
    form = _FORMATS[_recognised(url) if stated == "auto" else stated]
    while form.most_bytes and len(json.dumps(form.write(message))) > form.most_bytes:
        if not message.body:
            break
        message = _shortened(message)
    return form.write(message)


def _recognised(url: str) -> str:
    try:
        parts = urlsplit(url)
    except ValueError:
        return "json"
    for name, form in _FORMATS.items():
        for host, _, path in (address.partition("/") for address in form.addresses):
            if fnmatchcase(parts.hostname or "", host) and fnmatchcase(parts.path, f"/{path}"):
                return name
    return "json"


def _shortened(message: Message) -> Message:
    return replace(message, body=message.body[: len(message.body) * 9 // 10])
