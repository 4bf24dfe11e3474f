"""What the methods are called. Importable without torch."""

from classifier.errors import ModelError

OWN = "auscult"
EXTRACTORS = {
    "vgg16": "vgg16.tv_in1k",
    "vgg19": "vgg19.tv_in1k",
    "resnet50": "resnet50.a1_in1k",
    "resnet101": "resnet101.a1h_in1k",
    "densenet201": "densenet201.tv_in1k",
    "inceptionv3": "inception_v3.tv_in1k",
}
"""Each one's name in timm, and under timm/ on Hugging Face."""
DESCRIPTIONS = {
    OWN: "The shipped model's network",
    **{
        f"kim-{extractor}-{head}": f"Kim et al. 2021: frozen {extractor}, then {words} in two stages"
        for extractor in EXTRACTORS
        for head, words in (("cnn", "a one-layer CNN"), ("svm", "an SVM"))
    },
    "mfcc-hmm": "Kotb et al. 2020: a left-to-right discrete HMM for each sound",
    "mfcc-svm": "Nandagopal et al.: PCA and an RBF SVM, with a grid search",
    "mfcc-cnn": "Nandagopal et al.: three convolutions and four dense layers",
}


def check(name: str) -> str:
    if name not in DESCRIPTIONS:
        raise ModelError(f"There is no method called {name!r}. Choose from: {', '.join(DESCRIPTIONS)}.")
    return name
