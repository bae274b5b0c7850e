import { Command } from "commander";
import { VERSION } from "#contract";
import { addClosingCommands } from "./closing-program.ts";
import type { Lifetime } from "./lifetime.ts";
import { type ExitWith, READ_FLAG, READ_HELP, repeatable, withKey, withSettings, withSource } from "./options.ts";

const FORMAT_HELP = "of the saved tables: csv, xlsx or parquet (default: csv)";
const HOST_HELP = "where to listen; any but loopback needs API keys (default: 127.0.0.1)";
const PERIOD_HELP = "2026-03, previous, current, or a range such as 2025-01..2025-12, which runs in order";
const RAW_HELP = "in CSV, put no ' before text that a spreadsheet would run as a formula";

/** Each command's code is loaded when it runs, so that `--help` and `run` do not wait for the API's. */
const load = {
  demo: () => import("./commands/demo.ts"),
  run: () => import("./commands/run.ts"),
  serve: () => import("./commands/serve.ts"),
  submit: () => import("./commands/submit.ts"),
  jobs: () => import("./commands/jobs.ts"),
  inspect: () => import("./commands/inspect.ts"),
  describe: () => import("./commands/describe.ts"),
  generate: () => import("./commands/generate.ts"),
  workflows: () => import("./commands/workflows.ts"),
  keys: () => import("./commands/keys.ts"),
  prune: () => import("./commands/prune.ts"),
  doctor: () => import("./commands/doctor.ts"),
};

function withRequest(command: Command): Command {
  return withKey(command)
    .argument("[type]", "the job type, unless the request file names it")
    .option("--period <month>", PERIOD_HELP)
    .option("--book <name>", "the set of accounts (default: default)")
    .option(
      "--input <dir|name=path>",
      "a folder with files named after the inputs, or one input; repeatable",
      repeatable,
    )
    .option(READ_FLAG, READ_HELP, repeatable)
    .option("--param <name=value>", "repeatable; write a list with commas", repeatable)
    .option(
      "--opening <from>",
      "book: the inputs hold what is new; inputs: the whole history (default: by their dates)",
    )
    .option("--on-bad-rows <action>", "fail or quarantine (default: fail)")
    .option("--dry-run", "do everything but publish")
    .option("--correction", "recompute a closed period, and give each payee's difference")
    .option("--allow-removed", "let a correction take back more than half of the approved units")
    .option("--request <file>", "a request in JSON or YAML; flags override it")
    .option("--out <dir>", "save each result table there")
    .option("--format <format>", FORMAT_HELP)
    .option("--raw", RAW_HELP)
    .option("--json", "print the job's status as JSON, and nothing else");
}

export function createProgram(lifetime: Lifetime, exitWith: ExitWith): Command {
  const program = new Command("cuadre")
    .description("Month-end money jobs on Spark, exact to the cent")
    .version(VERSION)
    .exitOverride();
  const command = (name: string, description: string): Command => program.command(name).description(description);

  withSettings(command("demo", "start everything, and run sample jobs over HTTP"))
    .option("--port <n>", "the API's port (default: any that is free)")
    .action(async (flags) => exitWith((await load.demo()).demo(lifetime, flags)));

  withSettings(withRequest(command("run", "run one job to its end, starting what it needs"))).action(
    async (type, flags) => exitWith((await load.run()).run(lifetime, type, flags)),
  );

  withSettings(command("up", "serve the API and run a worker"))
    .option("--port <n>", "the API's port (default: 8080)")
    .option("--host <address>", HOST_HELP)
    .action(async (flags) => exitWith((await load.serve()).up(lifetime, flags)));

  for (const [role, port] of [
    ["api", 8080],
    ["worker", 8081],
  ] as const) {
    withSettings(command(role, `run only the ${role}, for deployments`))
      .option("--port <n>", `the port to listen on (default: ${port})`)
      .option("--host <address>", HOST_HELP)
      .action(async (flags) => exitWith((await load.serve()).serveRole(lifetime, role, flags)));
  }

  withRequest(command("submit", "send a job to a running service, uploading its local files"))
    .requiredOption("--url <url>", "the service")
    .option("--wait", "follow the job to its end (--out does too)")
    .option("--idempotency-key <key>", "the same key and request give the same job")
    .action(async (type, flags) => exitWith((await load.submit()).submit(lifetime, type, flags)));

  const jobs = command("jobs", "look at jobs and their results");
  withSource(jobs.command("list").description("list jobs, newest first"))
    .option("--book <name>", "only this book's")
    .option("--type <type>", "only this job type's")
    .option("--period <month>", "only this month's")
    .option("--state <state>", "queued, running, succeeded, failed or cancelled")
    .option("--limit <n>", "how many (default: 50)")
    .option("--cursor <id>", "continue after this job")
    .option("--json", "print JSON")
    .action(async (flags) => exitWith((await load.jobs()).list(lifetime, flags)));
  withSource(jobs.command("show <job>").description("show a job's status and steps"))
    .option("--json", "print JSON")
    .action(async (id, flags) => exitWith((await load.jobs()).show(lifetime, id, flags)));
  withSource(jobs.command("cancel <job>").description("stop a job that has not begun to publish"))
    .option("--json", "print JSON")
    .action(async (id, flags) => exitWith((await load.jobs()).cancel(lifetime, id, flags)));
  withKey(jobs.command("retry <job>").description("submit an ended job's request as a new job"))
    .requiredOption("--url <url>", "the service")
    .option("--json", "print JSON")
    .action(async (id, flags) => exitWith((await load.jobs()).retry(lifetime, id, flags)));
  withSource(jobs.command("load <job>").description("load a published job's period into the databases again"))
    .option("--json", "print JSON")
    .action(async (id, flags) => exitWith((await load.jobs()).load(lifetime, id, flags)));
  withSource(jobs.command("download <job> [table]").description("save a job's tables, or print one"))
    .option("--out <dir>", "where to save them")
    .option("--format <format>", FORMAT_HELP)
    .option("--raw", RAW_HELP)
    .action(async (id, table, flags) => exitWith((await load.jobs()).download(lifetime, id, table, flags)));

  addClosingCommands(program, lifetime, exitWith);

  const workflows = command("workflows", "run the configured workflows, and look at their runs");
  const ofWorkflows = (name: string, description: string): Command =>
    withKey(withSettings(workflows.command(name).description(description)))
      .option("--url <url>", "ask a running service instead of using this home")
      .option("--json", "print JSON");
  ofWorkflows("list", "list the workflows").action(async (flags) =>
    exitWith((await load.workflows()).list(lifetime, flags)),
  );
  ofWorkflows("run <workflow>", "run a workflow")
    .option("--period <month>", PERIOD_HELP)
    .option("--wait", "with --url, follow the run to its end")
    .option("--idempotency-key <key>", "the same key and request give the same run")
    .action(async (name, flags) => exitWith((await load.workflows()).run(lifetime, name, flags)));
  ofWorkflows("runs [workflow]", "list runs, newest first")
    .option("--cursor <id>", "continue after this run")
    .action(async (name, flags) => exitWith((await load.workflows()).runs(lifetime, name, flags)));
  ofWorkflows("show <run>", "show a run and its jobs").action(async (id, flags) =>
    exitWith((await load.workflows()).show(lifetime, id, flags)),
  );
  ofWorkflows("retry <run>", "resume a run where it failed")
    .option("--wait", "with --url, follow the run to its end")
    .action(async (id, flags) => exitWith((await load.workflows()).retry(lifetime, id, flags)));
  ofWorkflows("cancel <run>", "stop a run and its jobs").action(async (id, flags) =>
    exitWith((await load.workflows()).cancel(lifetime, id, flags)),
  );

  withSettings(command("inspect <source>", "show how a file, a folder or another source would be read"))
    .requiredOption("--as <type.input>", "the input to read it as, such as compensation.validations")
    .option(READ_FLAG, READ_HELP, repeatable)
    .option("--request <file>", "take the input's options from this request")
    .option("--rows <n>", "how many rows to show", "10")
    .option("--book <name>", "for an upload: or a result: (default: default)")
    .option("--period <month>", "for a result: (default: previous)")
    .option("--json", "print JSON")
    .action(async (source, flags) => exitWith((await load.inspect()).inspect(lifetime, source, flags)));

  withKey(withSettings(command("describe <type>", "list a job type's inputs, params, steps, checks and tables")))
    .option("--format <format>", "md or xlsx", "md")
    .option("--out <file>", "where to save it (default: standard output)")
    .option("--url <url>", "ask a running service")
    .action(async (type, flags) => exitWith((await load.describe()).describe(lifetime, type, flags)));

  withSettings(command("generate <type>", "write sample inputs"))
    .requiredOption("--out <dir>", "where to write them")
    .option("--scale <n>", "a multiple of the default size", "1")
    .option("--seed <n>", "the same seed gives the same rows", "1")
    .option("--format <format>", "csv or parquet", "csv")
    .action(async (type, flags) => exitWith((await load.generate()).generate(lifetime, type, flags)));

  command("keys", "manage API keys")
    .command("new")
    .description("make a key, and the entry that admits it")
    .requiredOption("--name <name>", "who holds it; jobs show this as their submitter")
    .option("--role <role>", "viewer, operator, approver or admin", "viewer")
    .option("--book <name>", "a book that it may see; repeatable (default: every book)", repeatable)
    .option("--decrypt", "it may read encrypted columns in the clear")
    .option("--json", "print JSON")
    .action(async (flags) => exitWith((await load.keys()).newKey(flags)));

  withSettings(command("prune", "remove old dry runs' and failed jobs' files, and unused uploads"))
    .option("--older-than <days>", "keep what is younger", "30")
    .option("--dry-run", "only say what would go")
    .option("--json", "print JSON, which lists it")
    .action(async (flags) => exitWith((await load.prune()).prune(lifetime, flags)));

  withSettings(command("doctor", "check what is installed and reachable")).action(async (flags) =>
    exitWith((await load.doctor()).doctor(lifetime, flags)),
  );
  return program;
}
