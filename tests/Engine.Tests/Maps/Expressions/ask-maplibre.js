// Reads { features, cases } from standard input, and prints what MapLibre makes of each case: null if it refuses the
// expression, and otherwise the result for each feature, as its type and its text.
import { readFileSync } from 'node:fs';
import { createExpression } from '@maplibre/maplibre-gl-style-spec';

// Tens of thousands of cases fail, and stack traces would take most of the time.
Error.stackTraceLimit = 0;

const { features, cases } = JSON.parse(readFileSync(0, 'utf8'));

function describe(value) {
  if (value === null) return 'Null ';
  if (typeof value === 'object') return `${Array.isArray(value) ? 'Array' : 'Object'} ${JSON.stringify(value)}`;
  return `${{ boolean: 'Boolean', number: 'Number', string: 'String' }[typeof value]} ${value}`;
}

function resultOf(expression, { id, properties, geometry }) {
  const feature = { type: geometry.type.replace('Multi', ''), properties, ...(id === undefined ? {} : { id }) };
  try {
    return describe(expression.evaluateWithoutErrorHandling({ zoom: 0 }, feature));
  } catch {
    return 'Failure';
  }
}

function answer({ expression, type }) {
  const parsed = createExpression(expression, 'case', type === 'any' ? null : { type, 'property-type': 'data-driven' });
  return parsed.result === 'error' ? null : features.map((feature) => resultOf(parsed.value, feature));
}

console.log(JSON.stringify(cases.map(answer)));
