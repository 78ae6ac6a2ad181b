"""Prints what is sent to a notification socket. Node.js has no datagram Unix sockets."""
import socket
import sys

listener = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
listener.bind(sys.argv[1])
print("listening")
while True:
    print(listener.recv(4096).decode())
