version: v2
clean: true
inputs:
  - directory: libs/spark-connect/proto
plugins:
  - local: protoc-gen-es
    out: libs/spark-connect/gen
    opt: [target=ts, import_extension=js]
