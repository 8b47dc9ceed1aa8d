import js from '@eslint/js';

export default [
  js.configs.recommended,
  {
    linterOptions: { reportUnusedDisableDirectives: 'error' },
    rules: {
      // tsc finds unknown names, and knows those of the browser.
      'no-undef': 'off',
      'no-unused-vars': ['error', { ignoreRestSiblings: true }],
      eqeqeq: 'error',
      'no-var': 'error',
      'prefer-const': ['error', { destructuring: 'all' }],
      'no-eval': 'error',
      'no-new-func': 'error',
      'no-restricted-properties': ['error', ...['innerHTML', 'outerHTML', 'insertAdjacentHTML'].map(
        (property) => ({ property, message: "Users' text must stay text: use html() of elements.js." }))],
      // web/linking.py would take these for something else, and cannot tell.
      'no-restricted-syntax': ['error',
        { selector: 'ExportNamedDeclaration > VariableDeclaration[declarations.length>1]', message: 'Export one name at a time.' },
        { selector: 'ImportExpression, MetaProperty[meta.name="import"]', message: 'A page is one file, and loads nothing later.' }],
    },
  },
];
