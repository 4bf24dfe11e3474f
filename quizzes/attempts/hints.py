"""One sentence on what to listen for in each sound. Like the lessons, these have had no clinical review."""

from classifier.findings import MIXED, Finding

LISTEN_FOR: dict[str, str] = {
    Finding.NORMAL: "A soft rustle that swells on the way in and fades early on the way out, with nothing added. "
    "Stray clicks that ignore the breath come from the stethoscope.",
    Finding.CRACKLES: "Brief pops in clusters, mostly on the way in, that return with each breath. "
    "They draw thin upright strokes.",
    Finding.FINE_CRACKLES: "Many tiny, dry, high ticks late on the way in, like a strip of Velcro being opened.",
    Finding.COARSE_CRACKLES: "Fewer, lower, wetter pops from early in the breath, like bubbles through a straw.",
    Finding.WHEEZES: "A whistle or squeak that you could hum, mostly on the way out. "
    "It draws a thin line that runs along and bends.",
    Finding.RHONCHI: "A low snore or groan, mostly on the way out. "
    "It draws a thick band near the bottom, around 150 Hz.",
    Finding.STRIDOR: "One loud, harsh, high note on the way in, much the same in every breath.",
    Finding.PLEURAL_RUB: "A low, rhythmic creak like new leather, on the way in and again on the way out.",
    Finding.BRONCHIAL: "Hollow breathing, as through a tube, with a pause at the top and a breath out "
    "as loud as the breath in.",
    MIXED: "Two added sounds in one recording, most often pops and a whistle. Follow one, then replay for the other.",
}


def lesson_for(label: str, detail: str = "") -> str:
    """The lesson that explains a label best, given the clip's finest. Empty for a mixed sound."""
    if label != Finding.CRACKLES:
        return "" if label == MIXED else label
    return detail if detail == Finding.FINE_CRACKLES else Finding.COARSE_CRACKLES.value
