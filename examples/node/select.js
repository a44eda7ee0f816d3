const path = require("node:path");
const grpc = require("@grpc/grpc-js");
const protoLoader = require("@grpc/proto-loader");

const definition = protoLoader.loadSync("gearwarden/v1/selection.proto", {
  includeDirs: [path.join(__dirname, "..", "..", "proto")],
  keepCase: true,
  enums: String,
  defaults: true,
});
const { SelectionService } = grpc.loadPackageDefinition(definition).gearwarden.v1;
const address = process.env.GEARWARDEN_GRPC || "127.0.0.1:50051";
const client = new SelectionService(address, grpc.credentials.createInsecure());

const request = {
  duty: {
    segments: [
      { time_s: 0.5, speed_rpm: 7.5, torque_nm: 171.4 },
      { time_s: 1.5, speed_rpm: 15, torque_nm: 4.6 },
      { time_s: 0.5, speed_rpm: 7.5, torque_nm: 162.2 },
      { time_s: 17.5, speed_rpm: 0, torque_nm: 0 },
    ],
    required_life: { years: 5, hours_per_day: 12, days_per_year: 365 },
  },
  filter: { series: ["RA-EA"] },
  limit: 2,
};

client.Select(request, { deadline: Date.now() + 30_000 }, (error, reply) => {
  client.close();
  if (error) {
    console.error(`${grpc.status[error.code]}: ${error.details}`);
    process.exitCode = 1;
    return;
  }
  for (const each of reply.candidates) {
    const years = each.quantities.life_years.toFixed(0);
    const margin = each.margin_percent.toFixed(0);
    console.log(`${each.order_code} ${each.verdict} ${years} years, ${margin} % on ${each.limiting_check}`);
  }
});
