"""Sends a message by webhook, which needs no Prefect server, and by Prefect notification block.

A webhook's address is its password, so neither it nor an error's own words are ever passed on.
"""

import asyncio
import inspect
import logging
import os
import re
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context
from dataclasses import dataclass
from typing import Any

from yardplan.errors import SettingsError
from yardplan.flows.guards.webhook_formats import (
    Message,
    Payload,
    payload_for,
    without_mentions_or_links,
    without_tags,
)
from yardplan.project import Project
from yardplan.settings import load_settings
from yardplan.settings.operations import NotifySettings

_CHAT_BLOCKS = ("slack-webhook/", "ms-teams-webhook/", "mattermost-webhook/", "discord-webhook/")
# A Teams connector says this in an answer of status 200.
_TEAMS_REFUSAL = re.compile(r"Microsoft Teams endpoint returned HTTP error (\d{3})")
_TIMEOUT_SECONDS = 10
RETRY_DELAY_SECONDS = 2.0


def notify_settings(project: Project) -> NotifySettings:
    """As much of `[notify]` as can be read: a mistake in the file may be the thing to tell of."""
    with suppress(SettingsError):
        return load_settings(project.settings_file).notify
    readable: dict[str, object] = {}
    # Line by line, since the file as a whole may not be TOML.
    with suppress(OSError):
        section = ""
        for line in project.settings_file.read_text("utf-8-sig", "replace").splitlines():
            if line.lstrip().startswith("["):
                section = line
                continue
            with suppress(ValueError):
                given = tomllib.loads(f"{section}\n{line}").get("notify", {})
                NotifySettings.model_validate(given)
                readable |= given
    return NotifySettings.model_validate(readable)


def notify(project: Project, verdict: str, body: str, *, by_block: bool = True) -> list[str]:
    """Tell whoever the settings name. Returns a warning for each way that failed.

    A block needs a Prefect server: pass `by_block=False` where there is none.
    """
    settings = notify_settings(project)
    message = Message.of(project.root.name, verdict, body)
    problems = [_call(settings, "webhook_env", message)]
    if by_block and settings.block:
        # In a thread with a loop of its own, as the caller may or may not be within one.
        with ThreadPoolExecutor(1) as thread:
            sending = _send_by_block(settings.block, message)
            problems.append(thread.submit(copy_context().run, asyncio.run, sending).result())
    return [f"No notification was sent: {problem}" for problem in problems if problem]


def send_heartbeat(settings: NotifySettings) -> list[str]:
    """Tell the user's monitor that all is well. Returns a warning if that fails."""
    problem = _call(settings, "heartbeat_env", None)
    return [f"No heartbeat was sent: {problem}"] if problem else []


def _call(settings: NotifySettings, key: str, message: Message | None) -> str | None:
    """POST the message, or GET if there is none, to the URL in the variable that `key` names."""
    variable = getattr(settings, key)
    if not (url := os.environ.get(variable, "").strip()):
        is_wanted = key in settings.model_fields_set
        return f"the environment variable {variable} is not set." if is_wanted else None
    payload = payload_for(url, settings.webhook_format, message) if message else None
    if failure := _request(url, payload):
        time.sleep(max(failure.retry_after_seconds, RETRY_DELAY_SECONDS))
        failure = _request(url, payload)
    advice = "Check its address, and `notify.webhook_format`." if message else "Check its address."
    return f"the URL in {variable} {failure.what}. {advice}" if failure else None


@dataclass(frozen=True)
class _Failure:
    what: str
    retry_after_seconds: float = 0


def _request(url: str, payload: Payload | None) -> _Failure | None:
    import httpx

    def drop(record: logging.LogRecord) -> bool:
        return False

    # httpx logs each URL.
    logger = logging.getLogger("httpx")
    logger.addFilter(drop)
    try:
        response = httpx.request(
            "POST" if payload else "GET",
            url,
            json=payload,
            timeout=_TIMEOUT_SECONDS,
            # A redirection would drop the message, and look like a success.
            follow_redirects=payload is None,
        )
    except Exception as error:
        return _Failure(f"failed ({type(error).__name__})")
    finally:
        logger.removeFilter(drop)
    if not response.is_success:
        asked = response.headers.get("Retry-After", "")
        seconds = min(int(asked), _TIMEOUT_SECONDS) if asked.isdecimal() else 0
        return _Failure(f"answered with status {response.status_code}", seconds)
    if refusal := _TEAMS_REFUSAL.search(response.text):
        return _Failure(f"answered with status {refusal[1]}")
    return None


async def _send_by_block(slug: str, message: Message) -> str | None:
    from prefect.blocks.core import Block

    as_text = without_mentions_or_links if slug.startswith(_CHAT_BLOCKS) else without_tags
    subject, body = as_text(message.subject), as_text(message.body)
    name = f"the Prefect block `{slug}`"
    try:
        block: Any = await Block.aload(slug)
    except Exception:
        return f"{name} cannot be loaded. `prefect block ls` lists the saved ones."
    if not hasattr(block, "notify"):
        return f"{name} is not a notification block."
    try:
        with block.raise_on_failure():
            if inspect.isawaitable(sent := block.notify(body=body, subject=subject)):
                await sent
    except Exception as error:
        return f"{name} failed ({type(error).__name__}). Check its address."
    return None
