"""A real SMTP server on loopback, which keeps what it is sent."""

from contextlib import contextmanager
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller


class Inbox:
    def __init__(self):
        self.messages = []
        self.refusals = {}
        """The server's answer, by address."""
        self.hangs_up_on = set()

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refusals:
            return self.refusals[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        if self.hangs_up_on & set(envelope.rcpt_tos):
            server.transport.abort()
        return "250 OK"

    @property
    def addresses(self):
        return [message["To"] for message in self.messages]


@contextmanager
def mail_server(port):
    server = Controller(inbox := Inbox(), hostname="127.0.0.1", port=port, server_hostname="localhost")
    server.start()
    try:
        yield inbox
    finally:
        server.stop()
