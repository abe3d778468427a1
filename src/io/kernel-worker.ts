import { workerData } from "node:worker_threads";
import { serve } from "../simd/team.js";

serve(workerData);
