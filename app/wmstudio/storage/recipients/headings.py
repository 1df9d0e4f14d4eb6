"""What address books and people call their columns, in the common European languages."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

# For each role, its headings without accents or capitals. Where several columns have one role, the
# earliest pattern wins. A plain `name` is the whole name, or whichever half has no other column.
_ROLES = {
    "whole": (
        r"recipients?|empfanger|destinataire|destinatario|ontvanger",
        r"(full|recipient|client|customer|contact|display) ?name|names"
        r"|anzeigename|vollstandiger name"
        r"|nom (complet|a afficher)|nombre (completo|mostrado|para mostrar)"
        r"|nome (completo|visualizzato)"
        r"|weergavenaam|volledige naam|visningsna[mv]n|imie i nazwisko"
        r"|nazwa wyswietlana|氏名|姓名|фио",
    ),
    "first": (
        r"(first|given|fore) ?name|first|vorname|prenom|voornaam|forna[mv]n|etunimi|imie"
        r"|(nome proprio|primeiro nome)|nombre de pila|krestni jmeno|utonev"
        r"|keresztnev|prenume|ονομα",
    ),
    "middle": (
        r"(middle|additional) ?name|weitere vornamen|zweiter vorname"
        r"|deuxieme prenom|segundo nom(br)?e"
        r"|secondo nome|middelste naam|tweede naam|mell[aeo][nm]+a[mv]n"
        r"|drugie imie|toinen nimi|отчество",
    ),
    "prefix": (r"tussenvoegsel",),
    "last": (
        r"(last|family) ?name|last|surname|nachname|familienname|nom de famille"
        r"|apellidos?|cognome"
        r"|sobrenome|apelido|achternaam|e[ft]terna[mv]n|sukunimi|nazwisko"
        r"|prijmeni|vezeteknev|επωνυμο|фамилия",
    ),
    "name": (r"name|nom|nombre|nome|naam|namn|navn|nimi|jmeno|nev|nume|nazwa|имя",),
    "company": (
        r"client|customer|contact|kunde|klant|cliente|klient",
        r"company( name)?|organi[sz]ation( 1)?( name)?|firma|societe|entreprise"
        r"|compania|empresa|organizacion"
        r"|societa|azienda|bedrijf|organisatie|foretag|yritys|spolecnost|организация|компания",
    ),
    "address": (
        r"(primary |first )?e ?mail( 1)?( ?(address|adresse|adres|value))?( 1)?|mail|courriel"
        r"|(primare )?e mail adresse|adresse (de messagerie|electronique( principale)?|e ?mail)"
        r"|(direccion de(l)? )?correo( electronico)?"
        r"|indirizzo (di )?(posta elettronica|e ?mail)"
        r"|endereco de e ?mail|e ?post(ad+ress?e?)?|sahkoposti(osoite)?|adres e ?mail",
    ),
    "other": (r"(tele)?phone|address|notes?|city|date|id|country|role|type|job",),
}
_HEADING = re.compile(
    "|".join(
        f"(?P<{role}_{rank}>{each})" for role in _ROLES for rank, each in enumerate(_ROLES[role])
    )
)


def columns_in(row: Sequence[str]) -> dict[str, int]:
    """Return the place of each role that a row's cells are headings for."""
    known = sorted(
        (*meaning, place) for place, cell in enumerate(row) if (meaning := _meaning(cell))
    )
    return {role: place for role, _, place in reversed(known)}


@lru_cache(maxsize=1024)
def _meaning(heading: str) -> tuple[str, int] | None:
    """Return a heading's role, and the rank of its pattern."""
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", heading.casefold()))
    found = _HEADING.fullmatch(re.sub(r"[\s_*:-]+", " ", bare).strip())
    role, _, rank = (found.lastgroup or "").partition("_") if found else ("", "", "")
    return (role, int(rank)) if role else None
