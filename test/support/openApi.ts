import { Ajv2020 } from 'ajv/dist/2020.js';
import { fullFormats } from 'ajv-formats/dist/formats.js';
import { readReferenceJson } from './reference.js';

/** SendGrid's own schema for mail/send, made to refuse any key that it does not list. */
export function sendGridSchemaErrors(body: unknown) {
  const { components } = readReferenceJson('facts', 'sendgrid-mail-v3.openapi.json');
  const { schema } = components.requestBodies.PostMailSend.content['application/json'];
  const closed = JSON.parse(JSON.stringify({ ...schema, components }), (_, value) =>
    value?.type === 'object' && value.properties ? { additionalProperties: false, ...value } : value,
  );
  const validate = new Ajv2020({ strict: false, allErrors: true, formats: fullFormats }).compile(closed);
  return validate(body)
    ? []
    : validate.errors!.map((error) => `${error.instancePath} ${error.message} ${JSON.stringify(error.params)}`);
}
