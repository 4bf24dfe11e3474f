"""How the columns of a manifest are recognised, in English, German, French, Spanish and Korean."""

from collections.abc import Callable, Sequence

from classifier.file_kinds import AUDIO_SUFFIXES
from classifier.findings import Finding
from classifier.labels import parse_findings, parse_label
from classifier.patient_details import is_unknown, parse_age, parse_sex
from classifier.tables import Layout, Role, Series
from classifier.words import key, vocabulary, words_of

PRESENT = vocabulary("1, 1.0, y, yes, true, t, x, present, pos, ja, j, wahr, oui, vrai, sí, verdadero, 예, 유, 있음")
ABSENT = vocabulary("0, 0.0, n, no, false, f, absent, neg, nein, falsch, non, faux, falso, 아니오, 무, 없음")
AROUND_A_FINDING = vocabulary("has, is, any, label, flag, y, n, yes, no, 0, 1")
DIAGNOSIS = vocabulary("diagnosis, dx, diagnose, diagnostic, diagnóstico, 진단, 진단명")
PATIENT = vocabulary(
    "patient, subject, participant, mrn, medical record, hospital, nhs, pid, patientin, proband, fall, sujet, ipp",
    "paciente, sujeto, nhc, 환자, 대상자, 등록",
)
NUMBERS = vocabulary("id, no, nr, num, number, code, nummer, numéro, número, 번호")
DETAILS = vocabulary(
    "age, sex, gender, weight, height, bmi, position, site, location, birth, dob, date, alter, 나이, 성별"
)


def flag(cell: str) -> bool | None:
    """None for a cell that is empty, or is neither yes nor no."""
    word = "".join(words_of(cell))
    return True if word in PRESENT or cell in ("+", "✓", "✔") else False if word in ABSENT or cell == "-" else None


def findings_in_header(header: str) -> frozenset[Finding]:
    words = words_of(header[:100])
    if words[:1] == ("no",):
        return parse_findings(header)
    return (
        parse_label(" ".join(word for word in words if word not in AROUND_A_FINDING))
        if len(key(header)) > 2
        else frozenset()
    )


def _is_one_hot(header: str, cells: Sequence[str]) -> bool:
    return bool(findings_in_header(header)) and 2 * sum(flag(cell) is not None for cell in cells) >= len(cells)


def layout_for(names_a_file: Callable[[str], bool]) -> Layout:
    def is_file(cell: str) -> bool:
        # A bare number or word may match a file's name by chance, so it proves nothing.
        return cell.lower().endswith(AUDIO_SUFFIXES) or (
            names_a_file(cell) and not cell.isdecimal() and not parse_label(cell)
        )

    roles = [
        Role(
            "file",
            "file",
            vocabulary(
                "file, filename, path, filepath, recording, audio file, datei, dateiname, aufnahme, fichier",
                "nom du fichier, enregistrement, archivo, fichero, nombre de archivo, grabación",
                "파일, 파일명, 파일 이름",
            ),
            hints=vocabulary("audio, wav, clip, name, id, track, sample, sound, case"),
            fits=lambda cell: is_file(cell) or names_a_file(cell),
            proves=is_file,
            distinct=True,
        ),
        Role(
            "label",
            "label",
            vocabulary(
                "label, labels, finding, findings, class, lung sound, lung sounds, sound type, befund",
                "auskultationsbefund, geräusch, klasse, étiquette, bruit, classe, etiqueta, hallazgo, clase",
                "소견, 라벨, 레이블",
            ),
            hints=DIAGNOSIS | vocabulary("sound, type, category, truth, annotation, auscultation, sonido, ruido, 분류"),
            never=vocabulary("ai, predicted, prediction, model, heart"),
            fits=lambda cell: bool(parse_label(cell)),
            proves=lambda cell: bool(parse_findings(cell)),
            suggests=lambda cell: len(cell) > 1 and bool(parse_label(cell)),
        ),
        Role(
            "patient",
            "patient",
            (PATIENT - {"hospital", "fall"})
            | vocabulary("hospital number, hospital no, patientennummer, patienten id, fallnummer, 환자번호, 등록번호"),
            hints=vocabulary("case, person, pt, study id, child, volunteer"),
            never=DETAILS | DIAGNOSIS | vocabulary("group, type, consent, status, notes"),
            fills_down=True,
        ),
        Role(
            "site",
            "chest site",
            vocabulary(
                "site, location, chest site, lokalisation, stelle, localisation, localización, foco, 부위, 위치"
            ),
            hints=vocabulary("zone, lobe, region, point, ort, sitio"),
            never=vocabulary("study, hospital, file"),
        ),
        Role(
            "age",
            "age",
            vocabulary("age, age years, alter, edad, 나이, 연령, 월령"),
            fits=lambda cell: parse_age(cell) is not None or is_unknown(cell),
        ),
        Role(
            "sex",
            "sex",
            vocabulary("sex, gender, geschlecht, sexe, sexo, 성별"),
            fits=lambda cell: bool(parse_sex(cell)),
        ),
        Role("diagnosis", "diagnosis", frozenset(), hints=DIAGNOSIS | vocabulary("disease, condition")),
        Role("split", "split", vocabulary("split")),
    ]
    return Layout(
        roles,
        lambda found: "" if "file" in found else "a column for the file",
        filler=NUMBERS,
        series=Series("finding, present or not", _is_one_hot, lambda found: "label" not in found),
    )
