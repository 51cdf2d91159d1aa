"""list_identity.py ADDRESS: sends EtherNet/IP's ListIdentity there, and prints who answers."""
import socket
import struct
import sys

asker = socket.socket(type=socket.SOCK_DGRAM)
asker.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
asker.settimeout(5)
asker.sendto(struct.pack("<H10xH10x", 0x63, 100), (sys.argv[1], 44818))
print(asker.recvfrom(1024)[1][0])
