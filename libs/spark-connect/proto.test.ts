// Our .proto files are a subset of Spark's. Both are compiled with buf, and every element of ours is looked up in theirs.
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { createFileRegistry, fromBinary } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { expect, test } from "vitest";
import { CHECKOUT, folderWith } from "#test/files";
import { PYTHON } from "#test/python";
import { started } from "#test/started";

const UNZIP = `
import sys, zipfile
jar = zipfile.ZipFile(sys.argv[1])
jar.extractall(sys.argv[2], [n for n in jar.namelist() if n.endswith(".proto") and n.startswith(("spark/", "google/rpc/"))])`;

function elementsOf(folder) {
  const image = execFileSync(
    join(CHECKOUT, "node_modules/.bin/buf"),
    ["build", folder, "--as-file-descriptor-set", "-o", "-"],
    { maxBuffer: 2 ** 26 },
  );
  return [...createFileRegistry(fromBinary(FileDescriptorSetSchema, image))]
    .filter(({ typeName }) => !typeName.startsWith("google.protobuf."))
    .flatMap((type) =>
      [
        ...(type.fields ?? []).map((field) => {
          const { name, number, label, type: wireType, typeName, proto3Optional } = field.proto;
          return [
            name,
            number,
            label,
            wireType,
            typeName,
            proto3Optional,
            field.oneof?.name,
            field.mapKey,
            field.scalar,
          ];
        }),
        ...(type.values ?? []).map(({ name, number }) => [name, number]),
        ...(type.methods ?? []).map(({ name, methodKind, input, output }) => [
          name,
          methodKind,
          input.typeName,
          output.typeName,
        ]),
      ].map((element) => `${type.typeName} ${element.join(" ")}`),
    );
}

test("every field, enum value and call is as in the pinned Spark", async () => {
  const jars = join(await started("spark-home"), "jars");
  const jar = readdirSync(jars).find((name) => name.startsWith("spark-connect_"));
  const folder = folderWith();
  execFileSync(PYTHON, ["-c", UNZIP, join(jars, jar), folder]);

  const theirs = new Set(elementsOf(folder));
  const ours = elementsOf(join(import.meta.dirname, "proto"));
  expect(ours.length).toBeGreaterThan(200);
  expect(ours.filter((element) => !theirs.has(element))).toEqual([]);
});
