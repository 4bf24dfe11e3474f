import gzip

import pytest
from django.test import Client

from quizzes.common import bundles


@pytest.mark.parametrize("name", bundles.NAMES)
def test_a_bundle_is_whole_compressed_and_kept_only_under_its_own_version(name):
    sent = Client().get(bundles.address(name), headers={"Accept-Encoding": "gzip, br"})
    plain = Client().get(f"/static/{name}?v=older")
    assert gzip.decompress(sent.content) == plain.content
    assert ("immutable" in sent["Cache-Control"], plain["Cache-Control"]) == (True, "no-store")
    assert not [line for line in plain.text.splitlines() if line.startswith(("import ", "export ", "@import"))]


def test_a_module_that_two_import_is_linked_once_and_first():
    sources = {
        "page.js": 'import { a } from "./a.js";\nimport { b } from "./b.js";\npage();\n',
        "a.js": 'import { b } from "./b.js";\nexport const a = b;\n',
        "b.js": "export async function b() {}\n",
    }
    linked = bundles.link("page.js", sources.get)
    assert linked.count("function b") == 1
    assert linked.index("function b") < linked.index("const a") < linked.index("page()")


@pytest.mark.parametrize("line", ['import { a as b } from "./a.js";', 'import a from "./a.js";', "export let a;"])
def test_a_form_that_it_does_not_understand_is_refused(line):
    with pytest.raises(ValueError, match="cannot be bundled"):
        bundles.link("page.js", lambda name: f"{line}\n")
