// Reads the request schemas of the OpenAPI document, so that a new method needs no code here.

const PREFIX = "#/components/schemas/";
const TABLE_SOURCE = `${PREFIX}TableSource`;

export class Schemas {
  /** @param {OpenApi} specification */
  constructor(specification) {
    this.components = specification.components.schemas;
  }

  /**
   * The schema behind references and "or null", with the field's own description and default.
   * @param {Schema} schema
   * @returns {Schema}
   */
  actual(schema) {
    const choice = schema.discriminator ? undefined : schema.oneOf?.find((choice) => choice.type !== "null");
    const inner = schema.$ref ? this.components[schema.$ref.slice(PREFIX.length)] : choice;
    if (!inner) return schema;
    const actual = this.actual(inner);
    const meanings = actual.enum
      ? [schema.description, actual.description]
      : [schema.description ?? actual.description];
    return { ...actual, description: meanings.filter(Boolean).join(" "), default: schema.default };
  }

  /**
   * The schema of a row, if this is a table.
   * @param {Schema} schema
   */
  row(schema) {
    const rows = schema.anyOf?.some((form) => form.$ref === TABLE_SOURCE) && schema.anyOf[0]?.items;
    return rows ? this.actual(rows.anyOf?.[0] ?? rows) : undefined;
  }

  tableSource() {
    return this.actual({ $ref: TABLE_SOURCE });
  }

  /**
   * The fields of an object. Those of a map are its entries, and those of a tagged union follow its `type`, which offers every tag.
   * @param {Schema} schema
   * @param {Json | undefined} value
   * @returns {{properties: Record<string, Schema>, required: string[]}}
   */
  members(schema, value) {
    const { additionalProperties: entry } = schema;
    if (typeof entry === "object")
      return {
        properties: Object.fromEntries(Object.keys(isObject(value) ? value : {}).map((name) => [name, entry])),
        required: [],
      };
    if (!schema.discriminator) return { properties: schema.properties ?? {}, required: schema.required ?? [] };
    const { mapping } = schema.discriminator;
    const tag = isObject(value) ? String(value.type) : "";
    const variant = Object.hasOwn(mapping, tag) ? this.actual({ $ref: mapping[tag] }) : {};
    const type = {
      type: "string",
      enum: Object.keys(mapping),
      description: variant.description,
      discriminator: schema.discriminator,
    };
    return { properties: { ...variant.properties, type }, required: variant.required ?? ["type"] };
  }
}

/**
 * Its first type other than null.
 * @param {Schema} schema
 */
export function typeOf(schema) {
  return [schema.type].flat().find((type) => type !== "null");
}

/**
 * @param {Json | undefined} value
 * @returns {value is JsonObject}
 */
export function isObject(value) {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
