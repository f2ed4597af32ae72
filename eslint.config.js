import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** Forbids static and dynamic imports of the named folders and packages. */
function forbidImports(files, { folders, packages = [] }, message) {
  const regex = [
    `^(\\.\\.\\x2f)+(shared\\x2f)?(${folders.join('|')})\\x2f`,
    ...packages.map((name) => `^${name}`),
  ].join('|');
  return {
    files,
    rules: {
      'no-restricted-imports': ['error', { patterns: [{ regex, message }] }],
      'no-restricted-syntax': ['error', { selector: `ImportExpression[source.value=/${regex}/]`, message }],
    },
  };
}

const entryPoints = ['functions', 'cli', 'infra'];

export default defineConfig(
  globalIgnores(['dist', 'build', '.watchpost']),
  js.configs.recommended,
  {
    files: ['**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked, tseslint.configs.stylisticTypeChecked],
    languageOptions: {
      parserOptions: { project: ['tsconfig.json', 'shared/web/browser/tsconfig.json', 'test/tsconfig.json'] },
    },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  forbidImports(['functions/**'], { folders: ['cli', 'infra'] }, 'functions/ uses only shared/.'),
  forbidImports(['cli/**'], { folders: ['functions', 'infra'] }, 'cli/ uses only shared/.'),
  forbidImports(
    ['shared/**'],
    { folders: entryPoints, packages: ['@azure\\x2ffunctions'] },
    'shared/ knows nothing of its callers or of the Functions runtime.',
  ),
  forbidImports(
    ['shared/vision/**', 'shared/rules/**'],
    { folders: [...entryPoints, 'notify', 'storage', 'pipeline', 'models'], packages: ['@azure', '@sendgrid'] },
    'vision/ and rules/ know nothing of Azure or email.',
  ),
  forbidImports(
    ['shared/sip/**', 'shared/auth/**'],
    { folders: [...entryPoints, 'config', 'notify', 'storage', 'pipeline', 'rules', 'vision', 'web'] },
    'Protocol code knows nothing of the application.',
  ),
  {
    // Tests need no annotations, and read JSON as it arrives.
    files: ['test/**/*.ts'],
    rules: Object.fromEntries(
      [
        'explicit-function-return-type',
        'no-non-null-assertion',
        'no-unsafe-argument',
        'no-unsafe-assignment',
        'no-unsafe-call',
        'no-unsafe-member-access',
        'no-unsafe-return',
        'restrict-template-expressions',
      ].map((rule) => [`@typescript-eslint/${rule}`, 'off']),
    ),
  },
);
