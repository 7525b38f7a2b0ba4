// The page of an assessment that has not ended. However it ends, the same address then says so.
import { find } from "viewer/dom.js";
import { follow } from "workbench/progress.js";

await follow(find("[data-run]").dataset.run).catch(() => {});
location.reload();
