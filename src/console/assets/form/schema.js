// Reads the request schemas of the OpenAPI document, so that a new method needs no code here.

import { isObject } from "./json.js";

const PREFIX = "#/components/schemas/";
const TABLE_SOURCE = `${PREFIX}TableSource`;

export class Schemas {
  /** @param {OpenApi} specification */
  constructor(specification) {
    this.paths = specification.paths;
    this.components = specification.components.schemas;
  }

  /** @param {string} name that of a method, or `batches` */
  requestBody(name) {
    return this.paths[`/v1/${name}`]?.post?.requestBody.content["application/json"];
  }

  /** @param {string} method */
  request(method) {
    return this.actual(this.requestBody(method)?.schema ?? {});
  }

  /**
   * The schema behind references and "or null", with the field's own description, default and unit.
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
    const unit = schema["x-unit"] ?? actual["x-unit"];
    return { ...actual, description: meanings.filter(Boolean).join(" "), default: schema.default, "x-unit": unit };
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
   * The fields of an object. Those of a map are its entries, and those of a tagged union follow its `type`.
   * @param {Schema} schema
   * @param {Json | undefined} value
   * @returns {{properties: Record<string, Schema>, required: string[]}}
   */
  members(schema, value) {
    const { additionalProperties: entry, discriminator } = schema;
    if (typeof entry === "object") {
      const names = Object.keys(isObject(value) ? value : {});
      return { properties: Object.fromEntries(names.map((name) => [name, entry])), required: [] };
    }
    if (!discriminator) return { properties: schema.properties ?? {}, required: schema.required ?? [] };
    const { mapping } = discriminator;
    const tag = isObject(value) ? String(value.type) : "";
    const variant = Object.hasOwn(mapping, tag) ? this.actual({ $ref: mapping[tag] }) : {};
    const type = { type: "string", enum: Object.keys(mapping), description: variant.description, discriminator };
    return {
      properties: Object.assign({ type }, variant.properties, { type }),
      required: variant.required ?? ["type"],
    };
  }

  /**
   * The fields that a row of any type can have.
   * @param {Schema} row
   * @returns {Record<string, Schema>}
   */
  columns(row) {
    const types = row.discriminator ? Object.keys(row.discriminator.mapping) : [""];
    const fields = types.flatMap((type) => Object.entries(this.members(row, { type }).properties));
    return Object.fromEntries(fields.filter(([name]) => name !== "labels"));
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
 * The fields that cannot be given beside `name`. The schema says so only in its descriptions, as "exactly one of"
 * a list, or as "Give this or" another field.
 * @param {Schema} holder the object that has the field
 * @param {string} name
 */
export function rivalsOf(holder, name) {
  const named = (/** @type {string} */ text) => [...text.matchAll(/`(\w+)`/g)].map((match) => match[1] ?? "");
  const listed = named(/exactly\s+one\s+of([^.]*)/.exec(holder.description ?? "")?.[1] ?? "");
  const others = named(/Give\s+this\s+or([^.]*)/.exec(holder.properties?.[name]?.description ?? "")?.[1] ?? "");
  return [...(listed.includes(name) ? listed : []), ...others].filter((other) => other !== name);
}
