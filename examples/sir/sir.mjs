import { Random } from "terrella/calibration";

const DAYS = 60;

/** A stochastic epidemic among 200 people, one event at a time (Gillespie 1977): the example of hm2. */
export default function sir({ beta, gamma }, _ids, { seed }) {
  const random = new Random(seed);
  let [susceptible, infected, time] = [190, 10, 0];
  const series = [];
  while (series.length <= DAYS) {
    const infections = (beta * susceptible * infected) / 200;
    const events = infections + gamma * infected;
    time -= Math.log(random.uniform()) / events;
    while (series.length <= Math.min(time, DAYS))
      series.push({ observation: "infected", time: series.length, value: infected });
    if (random.uniform() * events < infections) [susceptible, infected] = [susceptible - 1, infected + 1];
    else infected--;
  }
  return series;
}
