"""Text in a code page is read rightly, or refused with the likely encoding."""

import re

import pytest

from fleetrel import FleetrelError
from fleetrel.ingest.formats.encodings import to_utf8

PARTS = [
    ("cp1250", "wąż chłodnicy;sprzęgło;żarówka;świeca;Łańcuch"),
    ("cp1250", "brzdové destičky;řemen;těsnění;žárovka;chladič"),
    ("cp1250", "fékbetét;olajszűrő;hűtő;izzó;kipufogócső"),
    ("cp1250", "plăcuţe de frână;pompă de apă;şurub;curea de distribuţie"),
    ("cp1250", "kočnice;ležaj;brisač;svjećica"),
    ("cp1254", "yağ filtresi;fren balatası;kayış;ŞANZIMAN;İç lastik"),
    ("cp1252", "Kühler;Stoßdämpfer;Ölfilter;90°C"),
    ("cp1252", "Zëbä;Çäfé"),
    ("cp1252", "pièce;boîte;câble;pompe à eau;démarreur;arrêt"),
    ("cp1252", "cigüeñal;batería;dirección;nº 5"),
    ("cp1252", "pressão;ignição;travões;lâmpada"),
    ("cp1252", "køler;støddæmper;dæk;hjulleje på"),
    ("cp1251", "Тормозные колодки;РЕМЕНЬ ГРМ;свеча;А123ВС"),
    ("cp1251", "гальмівні колодки;зчеплення;Підшипник;з’єднання"),
    ("gbk", "更换机油;刹车片;空气滤清器;轮胎;蓄电池"),
    ("cp950", "更換機油;煞車片;空氣濾清器;輪胎;電瓶"),
    ("cp932", "オイル交換;ブレーキパッド;前輪タイヤ;点検"),
    ("cp949", "엔진오일 교환;브레이크 패드;타이어;냉각수 보충;전조등"),
]
RARER = [
    ("iso8859-2", "wąż;śruba;świeca;drążek"),
    ("cp1257", "stabdžių kaladėlės;diržas;žvakė"),
    ("cp1253", "τακάκια φρένων;φίλτρο λαδιού;ιμάντας;μπαταρία"),
    ("cp866", "тормозные колодки;масляный фильтр;ремень;свеча"),
    ("cp850", "Kühler;Stoßdämpfer;Ölfilter"),
]


def log(parts):
    return "vehicle;part\n" + "".join(f"T1;{part}\n" for part in parts)


def offered(content):
    """The text that is read, or the texts that the refusal offers."""
    try:
        return [to_utf8(content, "log", None)[0].decode()]
    except FleetrelError as error:
        return [content.decode(page, "replace") for page in re.findall(r"--encoding (\S+) for", error.message)]


@pytest.mark.parametrize(("page", "parts"), PARTS)
def test_a_few_names_show_the_code_page(page, parts):
    text = log(parts.split(";"))
    read, (note,) = to_utf8(text.encode(page), "log", None)
    assert (read.decode(), note.code) == (text, "code-page")


@pytest.mark.parametrize(("page", "parts"), PARTS)
def test_one_name_is_read_rightly_or_its_code_page_is_offered(page, parts):
    for part in parts.split(";"):
        assert log([part]) in offered(log([part]).encode(page))


@pytest.mark.parametrize(("page", "parts"), RARER)
def test_a_rarer_code_page_is_suggested(page, parts):
    content = log(parts.split(";")).encode(page)
    with pytest.raises(FleetrelError, match="line 2: the text is not UTF-8"):
        to_utf8(content, "log", None)
    assert log(parts.split(";")) in offered(content)


def test_chinese_beside_a_word_with_an_accent():
    text = log(["更换机油", "Zündkerze"])
    assert text in offered(text.encode("gbk"))


def test_a_word_of_two_languages_shows_both():
    with pytest.raises(FleetrelError, match=r'cp1252` for "prêt", or `encoding=cp1250` for "pręt"'):
        to_utf8(log(["pręt"]).encode("cp1250"), "log", None)


def test_the_one_accented_word_may_come_late():
    text = log(["belt"] * 200_000 + ["płyn"])
    assert offered(text.encode("cp1250")) == [text]


def test_utf8_joined_to_a_code_page_is_refused():
    with pytest.raises(FleetrelError, match=r"line 3.*mixed"):
        to_utf8(log(["Kühler"]).encode() + "T2;Ölfilter\nT3;Düse\nT4;Tür\n".encode("cp1252"), "log", None)
