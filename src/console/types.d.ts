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
  "x-unit"?: string;
  "x-earlier-job"?: string;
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
  row: number | null;
  column: string | null;
}

/** A fault as a form shows it. `place` is the pointer of its field or its cell. */
interface PlacedFault extends Fault {
  id: string;
  place: string;
  text: string;
  isMarked: boolean;
}

interface Problem {
  status: number;
  code?: string;
  detail: string;
  errors: Fault[];
  reading?: Reading;
}

interface Warning {
  code: string;
  message: string;
  severity: string;
}

interface FileSample {
  pointer: string;
  sheet: string | null;
  heading_row: number;
  rows: { number: number; cells: string[] }[];
  columns: Record<string, string>;
}

interface ControlTotals {
  table: string;
  rows_read: number;
  left_out: { reason: string; count: number }[];
  sums: { field: string; sum: number }[];
  currency?: string;
  counted_in?: string;
}

interface Reading {
  files: FileSample[];
  control_totals: ControlTotals[];
  warnings: Warning[];
}

interface Preview<Result = JsonObject> {
  reading: Reading;
  problem?: Problem;
  request?: JsonObject | null;
  result?: Result | null;
  tables?: Record<string, Record<string, Scalar>[]> | null;
  charts?: { title: string; html: string }[] | null;
}

interface Dataset {
  id: string;
  name: string | null;
  created_at: string;
  format: string;
  bytes: number;
  sheets: { name: string | null; row_count: number; column_count: number; preview: string[][] }[];
}

interface TablePage {
  columns: string[];
  rows: Record<string, Scalar>[];
  total?: number;
  next?: number | null;
}

/** What the results of a life book and of a pension scheme have in common. */
interface BookResult {
  total: Record<string, number>;
  group_by: string[];
  groups: { keys: string[]; value: Record<string, number>; is_new_business?: boolean }[];
  by_status?: { status: string; value: Record<string, number> }[];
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
  warnings: Warning[];
  error: Problem | null;
}

type Scalar = null | boolean | number | string;

interface Figure {
  label?: string;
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
  progress: number;
  steps: {
    name: string;
    method: string;
    needs: string[];
    runs: {
      values: Record<string, Scalar>;
      job_id: string | null;
      status: string;
      progress: number;
      figures?: Figure[];
      error: Problem | null;
    }[];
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

/** What a page is given. `part` is the piece of its address that names a method, a job or the like. */
interface Visit {
  catalogue: Catalogue;
  query: URLSearchParams;
  part: string;
}

/** Something that comes from the server. It is current if it was loaded for the inputs as they now are. */
interface Loaded<T> {
  value?: T;
  error?: unknown;
  isCurrent: boolean;
  reload: () => void;
}

/** `busy` names the action that is running. */
interface Actions {
  busy?: string;
  error?: unknown;
  run: (name: string, action: () => Promise<unknown>) => Promise<void>;
}

/** What the parts of a form share. `check` is the server's reading of the request. */
interface Editor {
  catalogue: Catalogue;
  method: string;
  schemas: import("./assets/form/schema.js").Schemas;
  draft: import("./assets/form/draft.js").Draft;
  faults: PlacedFault[];
  check: Loaded<Preview>;
  isRefused: boolean;
}
