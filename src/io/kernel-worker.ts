import { workerData } from "node:worker_threads";
import { serve } from "../numerics/team.js";

serve(workerData);
