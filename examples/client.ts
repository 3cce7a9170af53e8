// An auction through the generated TypeScript types. Copy this file next to schema.d.ts.
import createClient from "openapi-fetch";
import type { components, paths } from "./schema.js";

const request: components["schemas"]["AuctionRequest"] = {
  jobs: [
    { id: "render", size: 7 },
    { id: "encode", size: 2.5 },
  ],
  bids: [
    { bidder: "north", cost: 2 },
    { bidder: "south", speed: 3 },
  ],
  reserve_cost: 10,
};

export async function payments(baseUrl: string, key: string): Promise<Record<string, number>> {
  const client = createClient<paths>({ baseUrl, headers: { Authorization: `Bearer ${key}` } });
  let { data, error } = await client.POST("/v1/auctions", { body: request });
  while (data?.status === "queued" || data?.status === "running") {
    ({ data, error } = await client.GET("/v1/auctions/{id}", {
      params: { path: { id: data.id }, header: { Prefer: "wait=30" } },
    }));
  }
  if (!data?.result) {
    throw new Error((error ?? data?.error)?.detail ?? "The auction was cancelled.");
  }
  return Object.fromEntries(data.result.allocations.map((share) => [share.bidder, share.payment]));
}
