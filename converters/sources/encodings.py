"""Which encoding a text is in: what it marks or shows, and failing that, the likeliest."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
WESTERN = "cp1252"
# Rarer code pages would win on short texts by chance.
_LATIN = [WESTERN, "cp1250", "cp1254"]
_ALPHABETS = {  # the letters beyond ASCII of each language that a code page serves
    WESTERN: "àâæçéèêëîïôœùûüÿ äöüßé áéíñóúü áàâãçéêíóôõúü àèéìòù æøåäöéü áéíóúýþæöð àçèéíïòóúü",
    "cp1250": "áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž ąćęłńóśźż áéíóöőúüű čćđšž ăâîşţ",
    "cp1254": "âçğıöşü",
}
_VOWEL = "[aeiouyáäéěíóôúůý]"
_OTHER_SCRIPTS = ["cp1251", "gb18030", "cp932", "cp949", "big5", "euc_jp", "koi8_r", "cp866"]
_OTHER_SCRIPTS += ["cp1253", "cp1255", "cp1256"]
_WORD = re.compile(rb"(?:[A-Za-z]|[\x80-\xff][@-~]?)+")
_HIGH = re.compile(rb"[\x80-\xff]")
_SIGN_IN_A_WORD = re.compile(rb"[A-Za-z][\xb3\xb9\xbe\xbf][a-z]")  # as Windows-1252 shows Polish
_SAMPLE_BYTES = 2**16


def marked(head: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if head.startswith(mark)), None)


def evident(head: bytes) -> str | None:
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) <= max(even, odd) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    if declared := re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", head):
        try:
            encoding = declared[1].decode()
            return encoding if "<?xml".encode(encoding) == b"<?xml" else None
        except (LookupError, ValueError):
            return None
    return None


def likeliest(data: bytes) -> str:
    """For data that is not all ASCII. Damaged UTF-8 is still UTF-8, to be refused at its line."""
    first = _HIGH.search(data)
    start = max(first.start() - 32, 0) if first else 0
    data = data[start : start + _SAMPLE_BYTES]
    text = codecs.getincrementaldecoder("utf-8")("surrogateescape").decode(data)
    bad = len(re.findall("[\udc80-\udcff]", text))
    if text and 0 < len(re.findall(r"[^\0-\x7f]", text)) >= 2 * bad:
        return "utf-8"
    words = [word for word in dict.fromkeys(_WORD.findall(data)) if not word.isascii()]
    return _code_page(b" ".join(words[:-1] if len(data) == _SAMPLE_BYTES else words) or data)


def _code_page(words: bytes) -> str:
    from charset_normalizer import from_bytes

    # Accents stand among plain letters; other scripts fill whole words.
    filled = b"".join(word for word in words.split() if _fills(word))
    latin = 2 * len(_HIGH.findall(filled)) < len(_HIGH.findall(words))
    if latin and (page := _by_alphabet(words)):
        return page
    choices = _LATIN[bool(_SIGN_IN_A_WORD.search(words)) :] if latin else _OTHER_SCRIPTS
    # Its verdicts on a few bytes are erratic, and repeating them changes no frequency.
    sample = (words + b" ") * (1 + 256 // len(words))
    chaos = {
        codecs.lookup(name).name: (match.chaos, -match.coherence)
        for match in from_bytes(sample, cp_isolation=choices, preemptive_behaviour=False)
        for name in match.could_be_from_charset
    }
    names = [name for choice in choices if (name := codecs.lookup(choice).name) in chaos]
    if not names:
        return WESTERN
    least = min(chaos[name][0] for name in names)
    close = [name for name in names if chaos[name][0] <= least + 0.05]
    # The choices come commonest first, and a rarer one must read clearly more like a language.
    return (
        close[0]
        if latin
        else min(close, key=lambda name: chaos[name][1] + 0.03 * names.index(name))
    )


def _by_alphabet(words: bytes) -> str | None:
    """Latin code pages all read like words, so the library can't tell them apart in a list of
    names. One language's letters can, unless Western vowels would become consonants in a row."""
    for page, alphabets in _ALPHABETS.items():
        text = words.decode(page, "replace").replace("İ", "i").lower()
        letters = re.findall(r"[^\0-\x7f]", text)
        if not any(
            sum(map(one.count, letters)) >= 0.97 * len(letters) for one in alphabets.split()
        ):
            continue
        consonants = re.findall("[čćďňř]", text)
        crowded = re.findall(rf"(?<!{_VOWEL})[čćďňř](?!{_VOWEL})", text)
        if 2 * len(crowded) <= len(consonants):
            return page
    return None


def _fills(word: bytes) -> bool:
    in_pairs = re.fullmatch(rb"(?:[\x80-\xff].){2,}", word)
    return bool(in_pairs) or len(_HIGH.findall(word)) > max(0.55 * len(word), 2)


def title(encoding: str) -> str:
    return re.sub(r"^cp(125\d)$", r"Windows-\1", encoding)
