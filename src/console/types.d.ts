// The shapes that the console reads from the API.

type Json = null | boolean | number | string | Json[] | JsonObject;
type JsonObject = { [name: string]: Json };
/** The way to a field of a request: names, and positions in lists. */
type Path = (string | number)[];

interface Schema {
  $ref?: string;
  type?: string | string[];
  title?: string;
  description?: string;
  default?: Json;
  enum?: string[];
  items?: Schema;
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
  required?: string[];
  oneOf?: Schema[];
  anyOf?: Schema[];
  discriminator?: { mapping: Record<string, string> };
}

interface RequestBody {
  schema: Schema;
  examples: Record<string, { summary: string; value: JsonObject }>;
}

interface OpenApi {
  paths: Record<string, { post?: { requestBody: { content: Record<string, RequestBody> } } }>;
  components: { schemas: Record<string, Schema> };
}

interface Method {
  name: string;
  title: string;
  family: string;
  summary: string;
  path: string;
}

interface Caller {
  team: string;
  read_only: boolean;
  key_id: string | null;
}

interface Catalogue {
  caller: Caller;
  methods: Method[];
  specification: OpenApi;
}

interface Fault {
  pointer: string;
  code: string;
  message: string;
  parameter?: string;
}

interface Problem {
  status: number;
  code?: string;
  detail: string;
  errors: Fault[];
}

/** What a job and a batch have in common. */
interface Summary {
  id: string;
  status: "queued" | "running" | "succeeded" | "failed" | "cancelled";
  created_at: string;
  finished_at: string | null;
  labels: Record<string, string>;
  seed: number | null;
}

interface Job extends Summary {
  method: string;
  progress: number;
  started_at: string | null;
  engine_version: string;
  tables: string[];
  warnings: { code: string; message: string; severity: string }[];
  error: Problem | null;
}

type Scalar = null | boolean | number | string;

interface Figure {
  value: Scalar;
  standard_error: number | null;
  unit: string;
}

interface Differences {
  count: number;
  items: { field: string; row: string | null; change: string; before: Scalar; after: Scalar }[];
}

interface Comparison {
  identical: boolean;
  engine_version_changed: boolean;
  figures: {
    label: string;
    before: Figure | null;
    after: Figure | null;
    change: number | null;
    relative_change: number | null;
  }[];
  request: Differences;
  result: Differences;
  before: Job;
  after: Job;
}

interface CheckOutcome {
  name: string;
  step: string;
  values: Record<string, Scalar>;
  status: string;
  observed: Scalar;
  message: string | null;
}

interface Batch extends Summary {
  steps: {
    name: string;
    method: string;
    runs: { values: Record<string, Scalar>; job_id: string | null; status: string }[];
  }[];
  checks: CheckOutcome[];
  error: Problem | null;
}

interface BatchComparison {
  identical: boolean;
  engine_version_changed: boolean;
  request: Differences | null;
  runs: {
    step: string;
    values: Record<string, Scalar>;
    identical: boolean | null;
    note: string | null;
    before: { job_id: string | null } | null;
    after: { job_id: string | null } | null;
    figures: Comparison["figures"];
  }[];
  checks: { identical: boolean; before: CheckOutcome | null; after: CheckOutcome | null }[];
  before: Summary;
  after: Summary;
}

/** What a page is given. `signal` aborts when the reader leaves it. */
interface Visit {
  catalogue: Catalogue;
  query: URLSearchParams;
  signal: AbortSignal;
}
