"""How the columns of a table of answers are recognised, in English, German, French, Spanish and Korean."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import product

from classifier.findings import label_of
from classifier.labels import parse_label
from classifier.tables import SERIES, Layout, Role, Series
from classifier.tables.rows import is_total
from classifier.words import vocabulary, words_of
from quizzes.cohorts.levels import parse_level
from quizzes.stats.published import KIM
from quizzes.stats.responses import LABELS

BLANKS = {""} | vocabulary(
    "na, nan, null, don't know, do not know, dk, idk, unknown, unsure, not sure, cannot tell, can't tell, no answer",
    "no response, not answered, skipped, skip, missing, blank, weiß nicht, keine angabe, k.A., je ne sais pas, nsp",
    "no sé, ns/nc, 모름, 모르겠음, 무응답",
)
AI = vocabulary(
    "ai, ki, ia, model, cnn, classifier, algorithm, machine, prediction, predicted, pred, modell, vorhersage, modèle",
    "prédiction, modelo, predicción, 인공지능, 모델, 예측",
)
TRUTH = vocabulary(
    "truth, ground truth, gt, true, reference, reference standard, gold, gold standard, key",
    "answer key, correct answer",
    "actual, expected, wahrheit, referenz, lösung, richtige antwort, vérité, référence",
    "bonne réponse, réponse correcte",
    "corrigé, verdad, referencia, respuesta correcta, clave, 정답, 기준",
)
SECOND_LOOK = vocabulary("after, second, aided")
LEARNERS = vocabulary(
    "learner, participant, reader, rater, listener, respondent, observer, examinee, teilnehmer, teilnehmerin, proband",
    "participante, lecteur, lector, oyente, 참가자, 참여자, 응답자, 학습자",
)
CLIPS = vocabulary("clip, recording, stimulus, aufnahme, enregistrement, extrait, grabación, 클립, 녹음, 음원")
NUMBERS = vocabulary("id, no, nr, num, number, code, nummer, numéro, número, 번호")
KINDS = ("label", "class", "answer", "diagnosis", "finding", "result", "prediction")
NEEDED = ("learner", "clip", "truth", "answer")


def is_blank(cell: str) -> bool:
    return not cell or "".join(words_of(cell[:40])) in BLANKS


@lru_cache(maxsize=1_024)
def class_of(cell: str) -> str | None:
    """One of the four classes; "" for no answer, and None for anything else."""
    if is_blank(cell):
        return ""
    return label if (findings := parse_label(cell)) and (label := label_of(findings)) in LABELS else None


def number_of(cell: str, *, in_percent: bool = False) -> float | None:
    try:
        return float(cell.removesuffix("%").replace(",", ".")) / (100 if in_percent or cell.endswith("%") else 1)
    except ValueError:
        return None


def _is_answer(cell: str) -> bool:
    return class_of(cell) is not None


def _is_not_answer(cell: str) -> bool:
    return len(cell) == 1 or not class_of(cell)  # a clip may be called C


def _is_number(cell: str) -> bool:
    return is_blank(cell) or number_of(cell) is not None


def _is_level(cell: str) -> bool:
    return parse_level(cell, {slug: slug for slug in KIM}) is not None


def _holds_answers(header: str, cells: Sequence[str]) -> bool:
    """One row may hold the learner's group or the clip's probability instead."""
    return not is_total(header) and any(map(class_of, cells)) and 2 * sum(map(_is_answer, cells)) >= len(cells)


def _is_wide(found: set[str]) -> bool:
    return "answer" not in found and len(found & {"learner", "clip"}) == 1


def _lacks(found: set[str]) -> str:
    needed = NEEDED if SERIES not in found else ("truth",) if "clip" in found else ()
    missing = [name for name in needed if name not in found]
    return f"a column for the {' and the '.join(missing)}" if missing else ""


def _with(words: frozenset[str]) -> frozenset[str]:
    return words | {first + second for first, second in product(words, KINDS)}


_GROUPS = vocabulary(
    "level, training, year, cohort, arm, role, grade, seniority, experience, niveau, nivel, stufe, 학년"
)
LAYOUT = Layout(
    [
        Role(
            "truth",
            "truth",
            _with(TRUTH),
            vocabulary("label, class, correct, richtig, diagnosis, finding, sound, befund"),
            AI,
            _is_answer,
        ),
        Role(
            "ai",
            "AI's answer",
            _with(AI) - {"modelanswer", "model"},
            vocabulary("model"),
            SECOND_LOOK | TRUTH | {"modelanswer"},
            _is_answer,
        ),
        Role(
            "answer",
            "answer",
            vocabulary("answer, response, antwort, réponse, respuesta, 응답, 답, 답변, 답안"),
            vocabulary(
                "choice, chosen, guess, selected, given, said, heard, human, rating, wahl, choix, elección, 선택"
            ),
            AI | TRUTH | SECOND_LOOK | {"correct"},
            _is_answer,
        ),
        Role(
            "learner",
            "learner",
            LEARNERS,
            vocabulary(
                "subject, student, name, id, user, person, doctor, physician, trainee, email, sujet, sujeto, étudiant",
                "estudiante, nom, nombre, 이름, 학생, 학번",
            ),
            _GROUPS | CLIPS | vocabulary("group, type, patient, case, item, question, file, sound, audio, age"),
            _is_not_answer,
            fills_down=True,
        ),
        Role(
            "clip",
            "clip",
            CLIPS | vocabulary("case, item, fall, caso, 문항"),
            vocabulary(
                "question, q, sound, audio, file, filename, sample, track, frage, datei, son, fichier, pregunta",
                "sonido, archivo, 문제, 파일",
            ),
            vocabulary("type, order, length, duration"),
            _is_not_answer,
            fills_down=True,
        ),
        Role(
            "group",
            "group",
            vocabulary("group, gruppe, groupe, grupo, 그룹, 집단"),
            _GROUPS | vocabulary("training level, pgy, profession, ausbildungsstand, 직급"),
            vocabulary("confidence, difficulty, age"),
            _is_not_answer,
            proves=_is_level,
            fills_down=True,
        ),
        Role("patient", "patient", vocabulary("patient, mrn, paciente, 환자"), never=vocabulary("age, sex, gender")),
        Role(
            "p_abnormal",
            "AI's probability of abnormal",
            vocabulary(
                "p abnormal, prob abnormal, probability abnormal, probability of abnormal, abnormal probability"
            ),
            fits=_is_number,
        ),
        Role(
            "after_picture", "answer after the picture", vocabulary("after picture, after spectrogram"), fits=_is_answer
        ),
        Role("after_ai", "answer after the AI's", vocabulary("after ai"), fits=_is_answer),
        Role("pre_test", "pre-test score", vocabulary("pre test, pre test score, pre test accuracy"), fits=_is_number),
        Role("randomised_arm", "randomised arm", vocabulary("randomised arm, randomized arm, allocation"), exact=True),
        Role("ai_version", "AI's version", vocabulary("ai version, model version"), exact=True),
    ],
    _lacks,
    filler=NUMBERS,
    series=Series("answers", _holds_answers, _is_wide),
)
TRUTH_IN_HEADER = re.compile(r"[(\[]([^()\[\]]+)[)\]]$")
