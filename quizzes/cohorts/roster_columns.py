"""How the columns of a class list are recognised, in English, German, French, Spanish and Korean."""

import re
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from classifier.tables import Layout, Role
from classifier.words import key, vocabulary, words_of
from quizzes.cohorts.levels import parse_level

LEARNERS = (
    "student, students, learner, participant, trainee, candidate, user, étudiant, estudiante, alumno, 학생, 수강생"
)
SCHOOLS = "university, school, campus, college, institutional, registration, enrolment, matric, matriculation, roll"
NUMBERS = "id, id number, no, nr, num, number"
OTHERS = vocabulary(
    "supervisor, advisor, adviser, tutor, mentor, teacher, instructor, lecturer, preceptor, attending, parent",
    "guardian, emergency, course, section, group, team, class, cohort, program, programme, department, hospital",
    "rotation, site, assignment, quiz, exam, file, phone, mobile, room, sheet, list, roster, page",
    "dozent, betreuer, kurs, gruppe, gruppen, telefon, enseignant, tuteur, cours, groupe, téléphone, profesor, curso",
    "grupo, teléfono, 교수, 보호자, 과목, 분반, 전화",
)
FIRST = vocabulary(
    "first name, first names, first, fname, given name, given names, forename, forenames, vorname, vornamen, prénom",
    "prénoms, primer nombre, nombre de pila",
)
LAST = vocabulary(
    "last name, last, lname, surname, family name, nachname, familienname, zuname, nom de famille, apellido, apellidos",
    "apellido s, primer apellido, apellido paterno, apellido 1, nom d'usage, 성",
)
SECOND_LAST = vocabulary("segundo apellido, apellido materno, apellido 2, second surname")
NOT_A_NAME = vocabulary("middle, maiden, access, login, seen, activity, modified, attempt, year, language, downloaded")
STAFF = vocabulary(
    "teacher, editing teacher, non-editing teacher, instructor, lecturer, ta, teaching assistant, designer, observer",
    "grader, course builder, manager, trainer/in, dozent, enseignant, profesor, 교수, 조교",
)
EMAIL = re.compile(r"(?:mailto:|[^<>@]{0,100}<)?[^\s@<>,;|]{1,100}@[^\s@<>,;|]{1,200}\.\w{2,30}>?")
CANVAS_TITLES = {"Student": "name", "LastName": "last", "FirstName": "first", "ID": "canvas_id", "Section": "section"}
CANVAS_SIS = {"SIS User ID": "id", "SIS Login ID": "username"}


def is_email(cell: str) -> bool:
    return "@" in cell and bool(EMAIL.fullmatch(cell))


def _could_be_name(cell: str) -> bool:
    return "@" not in cell and any(map(str.isalpha, cell)) and (" " in cell or not any(map(str.isdigit, cell)))


def _name_words(cell: str) -> int:
    """How many words it has, if it is written as a name is."""
    written = re.fullmatch(r"[^\d@_:/;|()]{2,60}", cell) and cell[0].isalpha() and not cell[0].islower()
    return len(re.split(r"[\s,]+", cell)) if written and not OTHERS.intersection(words_of(cell)) else 0


def _looks_like_full_name(cell: str) -> bool:
    return 2 <= _name_words(cell) <= 6 or bool(re.fullmatch(r"[가-힣\u4e00-\u9fff]{2,4}", cell))


def _is_code(cell: str) -> bool:
    return " " not in cell or any(map(str.isdigit, cell))


def _canvas_export(header: Sequence[str], rows: Sequence[Sequence[str]]) -> dict[str, int]:
    """In Canvas's files "ID" is its own number for a user, and never the school's."""
    places = {key(title): place for place, title in reversed(list(enumerate(header)))}
    named = "student" in places or {"lastname", "firstname"} <= places.keys()
    settings_row = any(key(row[0]) == "pointspossible" for row in rows)
    marked = (
        settings_row or places.keys() & {"sisuserid", "sisloginid"} or list(header[:3]) == ["Student", "ID", "Section"]
    )
    if "id" in places and marked and (named or "name" in places):
        return {
            role: places[key(title)] for title, role in (CANVAS_TITLES | CANVAS_SIS).items() if key(title) in places
        }
    if "canvasuserid" in places:
        titles = {"canvasuserid": "canvas_id", "userid": "id", "loginid": "username", "sections": "section"}
        return {role: places[title] for title, role in titles.items() if title in places}
    return {}


def _lacks(found: set[str]) -> str:
    enough = found & {"name", "email", "username", "id"} or {"first", "last"} <= found
    return "" if enough else "a column of names, emails, IDs or usernames"


def layout(levels: Mapping[str, str]) -> Layout:
    """`levels` gives each training level's name by slug."""

    def is_level(cell: str) -> bool:
        return parse_level(cell, levels) is not None or key(cell).startswith("pgy") or key(cell) in STAFF

    halves: dict[str, Any] = {
        "fits": _could_be_name,
        "suggests": lambda cell: _name_words(cell) == 1,
        "unless": frozenset({"name"}),
    }
    numbered = (" ".join(pair) for pair in product(f"{LEARNERS}, {SCHOOLS}".split(","), NUMBERS.split(",")))
    roles = [
        Role(
            "email",
            "email",
            vocabulary(
                "email, email address, mail, mail address, e-mail-adresse, mailadresse, courriel, adresse de courriel",
                "adresse e-mail, adresse mail, adresse électronique, mél, correo, correo electrónico",
                "dirección de correo, dirección de correo electrónico, 이메일, 이메일 주소, 메일, 전자우편",
            ),
            hints=vocabulary(*(" ".join(pair) for pair in product(SCHOOLS.split(","), ("email", "email address")))),
            never=OTHERS,
            fits=lambda cell: "@" in cell,
            proves=is_email,
            distinct=True,
        ),
        Role(
            "level",
            "training level",
            vocabulary(
                "level, training level, level of training, stage, training stage, pgy, pgy level, pgy year",
                "postgraduate year, ausbildungsstand, niveau, niveau de formation, nivel, nivel de formación",
                "수련 단계",
            ),
            hints=vocabulary("group, role, position, year, rank, rolle, gruppe, statut, rol, 직급, 직위, 구분, 학년"),
            fits=is_level,
            proves=is_level,
        ),
        Role(
            "name",
            "name",
            vocabulary(
                "name, names, full name, complete name, vollständiger name, name vorname, vorname name",
                "nom, nom complet",
                "nom prénom, nom et prénom, prénom nom, nombre, nombres, nombre completo, nombre y apellidos",
                "apellidos y nombre, apellidos y nombres, apellidos nombre, last first, last name first name",
                "first and last name, name last first, 이름, 성명, 학생명, 성함",
            ),
            hints=vocabulary(LEARNERS, "resident, teilnehmer, teilnehmer/in, studierende"),
            never=OTHERS
            | NOT_A_NAME
            | FIRST
            | LAST
            | vocabulary("user name, usuario, utilisateur, nick, benutzer, id"),
            fits=_could_be_name,
            suggests=_looks_like_full_name,
            unless=frozenset({"first", "last"}),
        ),
        Role("first", "first name", FIRST, never=OTHERS | NOT_A_NAME, **halves),
        Role(
            "last",
            "last name",
            LAST,
            vocabulary("nom de naissance, nom patronymique"),
            never=OTHERS | NOT_A_NAME | SECOND_LAST,
            **halves,
        ),
        Role("second_last", "second last name", SECOND_LAST, exact=True),
        Role(
            "id",
            "student ID",
            vocabulary(
                *(phrase for phrase in numbered if not phrase.strip().startswith("user")),
                "id number, sis id, sis user id, org defined id, reg no, matrikelnummer, matrikelnr, matr nr, matrikel",
                "id-nummer, numéro étudiant, numéro d'étudiant, no étudiant, n étudiant, numéro d'identification",
                "matricule, code étudiant, matrícula, número de matrícula, número de id, número de estudiante",
                "학번, 수험번호",
            ),
            hints=vocabulary("id, user id, uid, student, dni, código, 사번"),
            never=OTHERS | vocabulary("login, email, mail, integration, canvas"),
            fits=lambda cell: _is_code(cell) and "@" not in cell,
            suggests=lambda cell: bool(re.fullmatch(r"[A-Za-z]{0,3}\d{4,9}", cell)),
            distinct=True,
        ),
        Role(
            "username",
            "username",
            vocabulary(
                "username, login, login id, login name, sis login id, net id, anmeldename, benutzername, nutzername",
                "nom d'utilisateur, identifiant, nombre de usuario, usuario, 아이디, 사용자명, 사용자 이름",
            ),
            never=OTHERS | vocabulary("last, first, date, time"),
            fits=lambda cell: " " not in cell,
            distinct=True,
        ),
        Role("canvas_id", "Canvas ID", vocabulary("canvas id, canvas user id"), exact=True),
        Role("section", "Canvas section", frozenset(), exact=True),
    ]
    return Layout(roles, _lacks, filler=vocabulary(LEARNERS) - {"user"}, known_export=_canvas_export)
