"""Writers of the binary and packed formats, from their public descriptions."""

import io
import struct
import zipfile
from datetime import datetime, time, timedelta
from xml.sax.saxutils import escape

import numpy as np

OFFICE = "http://schemas.openxmlformats.org"
MAIN = f'xmlns="{OFFICE}/spreadsheetml/2006/main"'
RELATION = f"{OFFICE}/officeDocument/2006/relationships"
EXCEL_EPOCH = datetime(1899, 12, 30)


def fit(rr_ms, per_message=3, paused_from=None):
    """Activity records with a time, each followed by an `hrv` message."""
    body = [struct.pack("<BBBHB3B", 0x40, 0, 0, 20, 1, 253, 4, 0x86)]
    body.append(struct.pack("<BBBHB3B", 0x41, 0, 0, 78, 1, 0, 10, 0x84))
    for start in range(0, len(rr_ms), per_message):
        padded = [*rr_ms[start : start + per_message], *[0xFFFF] * 5][:5]
        pause_s = 60 * (paused_from is not None and start >= paused_from)
        body.append(struct.pack("<BIB5H", 0, 10**9 + start + pause_s, 1, *padded))
    return fit_file(b"".join(body))


def fit_message(number, *fields):
    """A definition and one message. Each field is its number, its struct code and its values."""
    base_types = {"B": 0x02, "H": 0x84, "I": 0x86, "c": 0x0D}
    definition, values = struct.pack("<BBBHB", 0x40, 0, 0, number, len(fields)), b"\0"
    for field, code, listed in fields:
        packed = bytes(listed) if code == "c" else struct.pack(f"<{len(listed)}{code}", *listed)
        definition += bytes([field, len(packed), base_types[code]])
        values += packed
    return definition + values


def fit_file(content):
    content = struct.pack("<BBHI4s", 12, 16, 2100, len(content), b".FIT") + content
    crc = 0
    for byte in content:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ (0xA001 * (crc & 1))
    return content + struct.pack("<H", crc)


def atc(*leads, rate_hz=300, summed_as=np.uint8):
    blocks = [(b"info", b"Jo Example 1980-02-03"), (b"fmt ", struct.pack("<BHHBH", 1, rate_hz, 500, 0, 0))]
    names = (b"ecg ", b"ecg2")
    blocks += [(name, np.asarray(lead, "<i2").tobytes()) for name, lead in zip(names, leads, strict=False)]
    content = b"ALIVE\0\0\0\4\0\0\0"
    for name, block in blocks:
        framed = name + struct.pack("<I", len(block)) + block
        content += framed + struct.pack("<I", int(np.frombuffer(framed, summed_as).sum()) % 2**32)
    return content


def sml(rr_ms, samples=3):
    track = "<Sample><Latitude>0.91234</Latitude><HR>1.2</HR></Sample>\n" * samples
    return (
        '<?xml version="1.0" encoding="utf-8"?>\n<sml xmlns="http://www.suunto.com/schemas/sml"><DeviceLog>'
        f"<Samples>{track}</Samples><R-R><Data>{' '.join(map(str, rr_ms))}</Data></R-R></DeviceLog></sml>"
    ).encode()


def suunto_json(rr_ms):
    return f'{{"DeviceLog": {{"Samples": [{{"Latitude": 0.91234}}], "R-R": {{"Data": {rr_ms}}}}}}}'.encode()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method, compresslevel=1)
    return packed.getvalue()


def workbook(*sheets):
    """Each sheet is a list of rows, or the XML of its rows."""
    return zipped(workbook_parts(*sheets))


def workbook_parts(*sheets):
    numbers = range(1, len(sheets) + 1)
    names = "".join(f'<sheet name="Jo Example {n}" sheetId="{n}" r:id="rId{n}"/>' for n in numbers)
    formats = "".join(f'<xf numFmtId="{number}"/>' for number in (0, 22, 21, 46))
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{OFFICE}/package/2006/content-types"/>',
        "_rels/.rels": _relations([("officeDocument", "xl/workbook.xml")]),
        "xl/workbook.xml": f'<workbook {MAIN} xmlns:r="{RELATION}"><sheets>{names}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": _relations(
            [("worksheet", f"worksheets/sheet{n}.xml") for n in numbers]
        ),
        "xl/styles.xml": f"<styleSheet {MAIN}><cellXfs>{formats}</cellXfs></styleSheet>",
    }
    for number, rows in enumerate(sheets, 1):
        xml = rows if isinstance(rows, str) else "".join(_row(*row) for row in enumerate(rows, 1))
        parts[f"xl/worksheets/sheet{number}.xml"] = (
            f"<worksheet {MAIN}><sheetData>{xml}</sheetData></worksheet>"
        )
    return parts


def _relations(targets):
    links = (
        f'<Relationship Id="rId{number}" Type="{RELATION}/{kind}" Target="{target}"/>'
        for number, (kind, target) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{OFFICE}/package/2006/relationships">{"".join(links)}</Relationships>'


def _row(number, values):
    cells = (_cell(f"{chr(65 + place)}{number}", value) for place, value in enumerate(values) if value != "")
    return f'<row r="{number}">{"".join(cells)}</row>'


def _cell(address, value):
    if isinstance(value, str):
        return f'<c r="{address}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
    style = {datetime: 1, time: 2, timedelta: 3}.get(type(value), 0)
    if isinstance(value, time):
        value = datetime.combine(EXCEL_EPOCH, value)
    if isinstance(value, datetime):
        value -= EXCEL_EPOCH
    if isinstance(value, timedelta):
        value /= timedelta(days=1)
    return f'<c r="{address}" s="{style}"><v>{value}</v></c>'


def empatica(bvp, rr_s, start_s=1_772_430_000):
    """A session's files by name. The skin conductance has the size of intervals in seconds."""
    beats = zip(10 + np.cumsum(rr_s), rr_s, strict=True)

    def sampled(rate_hz, values):
        return f"{start_s:.6f}\n{rate_hz:.6f}\n" + "".join(f"{value:.2f}\n" for value in values)

    return {
        "BVP.csv": sampled(64, bvp),
        "IBI.csv": f"{start_s:.6f}, IBI\n" + "".join(f"{end_s:.6f},{rr:.6f}\n" for end_s, rr in beats),
        "EDA.csv": sampled(4, [0.8, 0.82, 0.79] * 80),
        "HR.csv": sampled(1, [70.5, 71, 72] * 20),
        "TEMP.csv": sampled(4, [31.2] * 240),
        "ACC.csv": f"{start_s}, {start_s}, {start_s}\n32, 32, 32\n" + "-3,12,61\n" * 1920,
        "tags.csv": "",
        "info.txt": "Files of the session of Jo Example.\n",
    }


def polar(stream, start, values, rate_hz=None):
    """One of Polar Sensor Logger's files."""
    if stream == "RR":
        stamps = (start + timedelta(milliseconds=int(sum_ms)) for sum_ms in np.cumsum([0, *values[:-1]]))
        rows = (
            f"{at.isoformat(timespec='milliseconds')};{rr}" for at, rr in zip(stamps, values, strict=True)
        )
        return "\n".join(["Phone timestamp;RR-interval [ms]", *rows, ""]).encode()
    names = "timestamp [ms];ecg [uV]" if stream == "ECG" else "channel 0;channel 1;channel 2;ambient"
    lines = [f"Phone timestamp;sensor timestamp [ns];{names}"]
    for row, value in enumerate(map(int, values)):
        at = (start + timedelta(seconds=row / rate_hz)).isoformat(timespec="milliseconds")
        cells = f"{1000 * row / rate_hz:.3f};{value}" if stream == "ECG" else f"{value};" * 3 + "-600;"
        lines.append(f"{at};{674 * 10**15 + round(1e9 * row / rate_hz)};{cells}")
    return "\n".join([*lines, ""]).encode()
