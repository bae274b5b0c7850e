// One case for each job type on Apache Spark: its own sample. The tier `spark` has the rest.
import { join } from "node:path";
import { expect, test } from "vitest";
import { Engine } from "#engine";
import { jobTypes } from "#jobs";
import { openBook } from "#test/book";
import { folderWith } from "#test/files";
import { openMllibBook } from "#test/mllib";
import { sail, spark } from "#test/parts";

async function requestFor({ type, sample }, scale) {
  const inputs = folderWith();
  await new Engine(sail.url).withSession(async (session) => {
    for (const [name, rows] of Object.entries(sample.generate(session, { scale, seed: 3 })))
      await rows.write.parquet(join(inputs, name));
  });
  return { type, period: sample.period, inputs };
}

const resultsOf = async (job) => ({
  error: job.error,
  summary: job.summary,
  tables: await Promise.all(job.tables.map(({ name }) => job.lines(name))),
});

test.each(jobTypes.filter(({ needsMllib }) => !needsMllib))("$type gives Sail's cents", async (definition) => {
  const request = await requestFor(definition, 0.05);
  const book = openBook(sail);
  const onSail = await resultsOf(await book.run({ ...request, dryRun: true }));
  const onSpark = await book.deliver(await book.draft(request), { engine: new Engine(spark.url) });
  expect(onSpark).toMatchObject({ published: true, manifest: { versions: { engine: "Spark 4.2.1" } } });
  expect(onSail.tables.flat().length).toBeGreaterThan(40);
  expect(await resultsOf(onSpark)).toEqual(onSail);
});

test.each(jobTypes.filter(({ needsMllib }) => needsMllib))("$type fills every table", async (definition) => {
  const job = await openMllibBook(definition.type).run(await requestFor(definition, 0.1));
  expect(job).toMatchObject({ error: null, published: true });
  expect(job.tables.filter(({ rows }) => rows > 0).map(({ name }) => name)).toEqual(
    definition.tables.map(({ name }) => name),
  );
});
