"""KML and KMZ. Every folder is read, and links to other files are not followed."""

import codecs
import html
import re
import tempfile
import zipfile
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio

from ..problems import InputError, Notices, listing
from .archives import is_litter, name_of, opened
from .ogr import read_frame
from .request import Request
from .sublayers import Features, Member, Sublayer
from .text import decode_text, read_bytes

FOLDER = "kml_folder"
"""The column that is added for each feature's folder."""

_NETWORK_LINK = re.compile(r"<NetworkLink[\s>](?:(?!</?NetworkLink).)*?<href>(?:<!\[CDATA\[)?([^<\]]*)", re.S)
_COORDINATES = re.compile(r"<coordinates>([^<]*)</")
_PLACE = re.compile(r"[-+.\deE]+,[-+.\deE]+(,[-+.\deE]*|,nan)?", re.I)
_DECLARATION = re.compile(r"<\?xml[^>]*>")
_ENCODING = re.compile(rb"""<\?xml[^>]{0,80}encoding=["']([\w-]+)""")
_PAIR = re.compile(r"<tr[^<>]*>\s*<t[dh][^<>]*>([^<]+)</t[dh]>\s*<td[^<>]*>([^<]*)</td>\s*</tr>", re.I)
_DRAWING = {"tessellate", "extrude", "visibility", "drawOrder", "icon", "altitudeMode", "snippet"}


def kml_sublayer(member: Member, request: Request) -> Sublayer:
    def load(notices: Notices) -> Features:
        texts = {name: _text(data, member, request, notices) for name, data in _documents(member).items()}
        links = [link.strip() for text in texts.values() for link in _NETWORK_LINK.findall(text)]
        if outside := [link for link in links if link not in texts]:
            notices.add("skipped", f"{member.title} links to other files, which were not read: {listing(outside)}.")
        folders = [folder for text in texts.values() for folder in _folders(text, member.title)]
        if not folders:
            raise InputError(f"{member.title} holds no geometry of its own, and links to other files are not followed.")
        return Features(_with_balloon_columns(pd.concat(folders, ignore_index=True)))

    return Sublayer(member, member.stem, load)


def _documents(member: Member) -> dict[str, bytes]:
    if not zipfile.is_zipfile(member.path) and read_bytes(member.path, member.title, 2) != b"PK":
        return {member.name: read_bytes(member.path, member.title)}
    with opened(member.path, member.title) as archive:
        entries = {name_of(entry): entry for entry in archive.infolist() if not is_litter(name_of(entry))}
        return {name: archive.read(entry) for name, entry in entries.items() if name.lower().endswith(".kml")}


def _text(data: bytes, member: Member, request: Request, notices: Notices) -> str:
    """As plain UTF-8 XML, since editors save it in other encodings and leave its declaration as it was."""
    encoding, declared = request.encoding, _ENCODING.search(data[:200])
    if not encoding and declared and not declared[1].lower().startswith(b"utf"):
        encoding = codecs.lookup(declared[1].decode()).name
    text = _DECLARATION.sub("", decode_text(data, member.title, notices, encoding), count=1).strip()
    if "<kml" not in text[:10_000]:
        raise InputError(f"{member.title} is not KML. Save it again from Google Earth or a GIS.")
    # GDAL keeps what comes before a bad coordinate, and drops the rest of that line without a word.
    for found in _COORDINATES.finditer(text):
        places = re.sub(r"\s*,\s*", ",", " ".join(found[1].split())).split()
        if bad := next((place for place in places if not _PLACE.fullmatch(place)), None):
            raise InputError(f"{member.title}: '{bad[:40]}' is not a place as longitude,latitude,height. Mend it.")
    # ArcGIS uses this prefix without declaring it.
    return text if "xmlns:xsi" in text else text.replace("<kml", '<kml xmlns:xsi="urn:xsi"', 1)


def _folders(text: str, title: str) -> list[gpd.GeoDataFrame]:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "doc.kml")
        path.write_text(text, encoding="utf-8")
        try:
            names = [name for name, _ in pyogrio.list_layers(path)]
        except pyogrio.errors.DataSourceError:
            raise InputError(f"{title} is damaged or cut short: it is not well-formed KML. Save it again.") from None
        frames = [read_frame(path, title, layer=at).assign(**{FOLDER: name}) for at, name in enumerate(names)]
    return [frame.dropna(axis=1, how="all").assign(geometry=frame.geometry) for frame in frames if len(frame)]


def _with_balloon_columns(frame: pd.DataFrame) -> gpd.GeoDataFrame:
    """ArcGIS exports a feature's attributes only as an HTML table in its description."""
    frame = frame.drop(columns=[name for name in frame if name in _DRAWING])
    if described := next((name for name in frame if name.lower() == "description"), None):
        pairs = [_PAIR.findall(text) if isinstance(text, str) else [] for text in frame[described]]
        cells = pd.DataFrame([{_plain(name): _plain(value) for name, value in each} for each in pairs], frame.index)
        if len(cells.columns):
            frame = frame.drop(columns=described).join(cells[[name for name in cells if name not in frame]])
    return gpd.GeoDataFrame(frame, geometry="geometry", crs="EPSG:4326")


def _plain(markup: str) -> str:
    return html.unescape(markup).strip()
