// A job and a batch through types generated from the OpenAPI document. It must both compile and run.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import createClient from "openapi-fetch";
import type { components, paths } from "./generated/halley.js";

const client = createClient<paths>({ baseUrl: process.env.HALLEY_URL });
const { triangle } = JSON.parse(readFileSync("../../examples/loss-reserve/headline.json", "utf8")) as {
  triangle: number[][];
};
const request: components["schemas"]["LossReserveRequest"] = { triangle, cumulative: true };

const accepted = await client.POST("/v1/loss-reserve", { body: request });
assert.ok(accepted.data, accepted.error?.detail);
const job = await client.GET("/v1/loss-reserve/{id}", {
  params: { path: { id: accepted.data.id }, query: { wait: 60 } },
});
const reserve: number | null | undefined = job.data?.result?.total.reserve;
assert.equal(Math.round(reserve ?? 0), 18_680_856);

const batch = await client.POST("/v1/batches", {
  params: { query: { wait: 60 } },
  body: {
    steps: [
      { name: "reserve", method: "loss-reserve", request },
      {
        name: "value",
        method: "reserve-discounting",
        request: { cash_flows: { step: "reserve", table: "cash_flows" }, curve: { flat_rate: 0 } },
      },
    ],
  },
});
assert.equal(Math.round(Number(batch.data?.steps[1].runs[0].figures[0].value)), 18_680_856);

// @ts-expect-error: the types catch what the server refuses.
const refused = await client.POST("/v1/loss-reserve", { body: { triangle, cumulative: "yes" } });
assert.equal(refused.error?.errors[0].pointer, "/cumulative");
