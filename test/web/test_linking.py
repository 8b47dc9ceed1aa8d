"""Modules are joined into one script that does what they would."""
import pytest

from botohe_planner.web.linking import link, LinkError


def test_modules_run_once_after_their_imports_and_keep_their_names_to_themselves(browser):
    files = {
        'page/main.js': "import {\n  twice as double,\n} from '../shared/sums.js';\n"
                        "import { order } from './log.js';\nimport { ten } from './plain.js';\n"
                        "const own = 1;\norder.push('main');\n"
                        'export const result = [double(ten) + own, order];',
        'shared/sums.js': "import { order } from '../page/log.js';\nconst own = 2;\n"
                          "order.push('sums');\nexport function twice(x) { return own * x; }",
        'page/log.js': 'export const order = [];',
        'page/plain.js': 'const ten = 10;'}
    browser.get('about:blank')
    script = link(['page/main.js'], files.__getitem__)
    assert browser.execute_script(f'{script}\nreturn [result, typeof own, typeof twice];') == [
        [21, ['sums', 'main']], 'undefined', 'undefined']


@pytest.mark.parametrize(('text', 'named'), [
    ("import { b } from './b.js';\nexport const a = 1;", 'a.js -> b.js -> a.js'),
    ("import { nothing } from './c.js';", 'a.js imports nothing'),
    ("import {\n  c,\n} from './c.js';\nexport let a = c;", 'a.js, line 4'),
    ("import * as all from './c.js';", 'a.js, line 1'),
    ('export default 1;', 'a.js, line 1'),
])
def test_what_would_run_otherwise_than_as_a_module_is_refused(text, named):
    files = {'a.js': text, 'b.js': "import { a } from './a.js';\nexport const b = 1;",
             'c.js': 'export const c = 1;'}
    with pytest.raises(LinkError, match=named):
        link(['a.js'], files.__getitem__)
