"""Types into psql on a terminal, presses Tab, and prints the line that results."""

import os
import pty
import re

PREFIXES = [
    "select * from cust", "select * from sales.o", "select * from stock.si", 'select * from "Or', "select * from sto",
    "\\d big", "\\di stock.items_r", "\\dn sal", "\\df stock.wi", "\\dT mo", "\\ds stock.l", "\\dm stock.t",
    "update customers set em", "insert into customers (fe", "alter table stock.sites drop constraint site_",
    "drop index customers_e", "drop view big", "alter type mood rename value 'h", "set search_p", "show DateS",
    "set timezone to 'Europe/Osl", "\\c suite_catalog_c", "drop function stock.with_tax(", "set role suite_catalog_c",
]
TAB, KILL_LINE = "\t", "\x15"


def read_until(terminal, marker):
    text = b""
    while marker not in text:
        text += os.read(terminal, 4096)
    return text.decode()


pid, terminal = pty.fork()
if pid == 0:
    os.execvpe("psql", ["psql", "--no-psqlrc", "--set=PROMPT1=ready>", "--set=HISTFILE=/dev/null"],
               {**os.environ, "TERM": "dumb", "COLUMNS": "500"})
read_until(terminal, b"ready>")
for prefix in PREFIXES:
    os.write(terminal, f"{prefix}{TAB}@".encode())
    print(repr(re.sub("[\a\r]", "", read_until(terminal, b"@"))))
    os.write(terminal, f"{KILL_LINE}\\echo do'ne'\n".encode())
    read_until(terminal, b"done\r\nready>")
os.write(terminal, b"\\q\n")
os.waitpid(pid, 0)
