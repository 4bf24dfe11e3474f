"""The public data sets: one module each, with its reader, licence and citation."""

from classifier.datasets import hf_lung, hls_cmds, icbhi, kauh, own, sprsound
from classifier.datasets.base import Dataset
from classifier.findings import Origin

SIMULATOR = Dataset(
    key="simulator",
    name="Auscult simulator",
    origin=Origin.SIMULATED,
    description="Simulated sounds",
    citation="Synthesised; no patient was recorded",
    licence="",
    url="",
    read=lambda files: iter(()),
)
PUBLISHED = (sprsound.DATASET, kauh.DATASET, hls_cmds.DATASET, icbhi.DATASET, hf_lung.DATASET)
DATASETS = {dataset.key: dataset for dataset in (*PUBLISHED, *own.DATASETS.values(), SIMULATOR)}
