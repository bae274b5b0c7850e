// `cuadre/spark`: the DataFrame client.
export * from "#spark-connect";
