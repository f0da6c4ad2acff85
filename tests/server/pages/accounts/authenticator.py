import base64
import hmac
import time


def code_for(key, steps_ahead=0):
    """What an app shows for a typed key, by RFC 6238 and RFC 4226, section 5.3."""
    counter = int(time.time()) // 30 + steps_ahead
    mac = hmac.digest(base64.b32decode(key.replace(" ", "")), counter.to_bytes(8), "sha1")
    offset = mac[-1] & 15
    return f"{(int.from_bytes(mac[offset : offset + 4]) & 0x7FFFFFFF) % 10**6:06}"
