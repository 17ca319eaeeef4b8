//! Generates the inputs of `docs/performance.md`, runs the program on them, and holds each figure against its target.

mod measure;
mod nets;
mod processes;
mod shapes;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use clap::{Parser, ValueEnum};
use serde::Deserialize;

use measure::{Measurement, best_of, run};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

#[derive(Parser)]
struct Arguments {
    /// Measure only this part; `nets` needs spin and gcc
    part: Option<Part>,
    /// Also check this folder of your own in one call
    #[arg(long, value_name = "FOLDER")]
    batch: Option<PathBuf>,
    /// Also check each process in this folder of your own alone
    #[arg(long, value_name = "FOLDER")]
    each: Option<PathBuf>,
    /// How often each measurement is taken
    #[arg(long, default_value_t = 3)]
    runs: usize,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Part {
    Nets,
    Processes,
}

#[derive(Deserialize)]
struct Report {
    processes: Vec<Process>,
}

#[derive(Deserialize)]
struct Process {
    file: PathBuf,
    verdict: String,
    analysis: Option<Analysis>,
}

#[derive(Deserialize)]
struct Analysis {
    complete: bool,
}

struct Bench {
    folder: PathBuf,
    runs: usize,
    misses: usize,
}

fn main() -> Outcome<ExitCode> {
    let arguments = Arguments::parse();
    // `cargo test --all-targets` runs this too, without optimisation.
    if !arguments.bench {
        return Ok(ExitCode::SUCCESS);
    }
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("ratios");
    fs::create_dir_all(&folder)?;
    println!(
        "Inputs are written to {}.\n\n| work | measured | target | |\n| --- | --- | --- | --- |",
        folder.display()
    );
    let mut bench = Bench { folder, runs: arguments.runs, misses: 0 };
    if arguments.part != Some(Part::Processes) {
        bench.nets()?;
    }
    if arguments.part != Some(Part::Nets) {
        bench.processes()?;
        bench.shapes()?;
    }
    arguments.batch.iter().try_for_each(|folder| bench.batch(folder))?;
    arguments.each.iter().try_for_each(|folder| bench.each(folder))?;
    Ok(if bench.misses == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn program() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bpel2vpn"));
    command.current_dir(env!("CARGO_MANIFEST_DIR"));
    command
}

impl Bench {
    fn row(&mut self, work: &str, measured: String, target: &str, is_met: bool) {
        self.misses += usize::from(!is_met);
        println!("| {work} | {measured} | {target} | {} |", if is_met { "met" } else { "MISSED" });
    }

    fn write(&self, name: &str, content: &str) -> Outcome<PathBuf> {
        let path = self.folder.join(name);
        fs::create_dir_all(path.parent().ok_or("no folder")?)?;
        fs::write(&path, content)?;
        Ok(path)
    }

    /// Also gives the numbers of configurations and of edges.
    fn analyze(&self, name: &str, net: &str) -> Outcome<(Measurement, (u64, u64))> {
        let path = self.write(&format!("{name}.vpn"), net)?;
        let measurement = best_of(self.runs, program().args(["analyze", "--format", "json"]).arg(path))?;
        let json: serde_json::Value = measurement.json()?;
        let size = json["configurations"].as_u64().zip(json["edges"].as_u64());
        Ok((measurement, size.ok_or_else(|| format!("the analysis of {name} is incomplete"))?))
    }

    /// Also gives the number of states.
    fn spin(&self, name: &str, model: &str) -> Outcome<(Measurement, Option<u64>)> {
        self.write(&format!("{name}/net.pml"), model)?;
        let folder = self.folder.join(name);
        run(Command::new("spin").args(["-a", "net.pml"]).current_dir(&folder))?;
        run(Command::new("gcc")
            .args(["-O2", "-DSAFETY", "-DNOREDUCE", "-DBFS", "-o", "pan", "pan.c"])
            .current_dir(&folder))?;
        let measurement =
            best_of(self.runs, Command::new(folder.join("pan")).args(["-E", "-w23"]).current_dir(&folder))?;
        let output = std::io::read_to_string(measurement.output()?)?;
        let stored = output.lines().find_map(|line| line.split_once(" states, stored")?.0.trim().parse().ok());
        Ok((measurement, stored))
    }

    fn nets(&mut self) -> Outcome<()> {
        let mut cheapest_edge = f64::INFINITY;
        for (name, net, expected) in [
            ("kanban-5", nets::kanban(5), (2_546_432, 24_460_016)),
            ("philosophers-13", nets::philosophers(13), (1_594_323, 16_120_377)),
        ] {
            let (ours, size) = self.analyze(name, &net.vpn())?;
            let (spin, stored) = self.spin(name, &net.promela())?;
            let (speed, memory) = (spin.cpu / ours.cpu, ours.mebibytes / spin.mebibytes);
            self.row(
                &format!("{name}: {} configurations, {} edges", size.0, size.1),
                format!("{ours}; SPIN {spin}: {speed:.1} times the speed in {memory:.2} of the memory"),
                "exact counts, twice the speed, no more memory",
                size == expected && stored == Some(expected.0) && speed >= 2.0 && memory <= 1.0,
            );
            cheapest_edge = cheapest_edge.min(ours.cpu / size.1 as f64);
        }
        let (ours, (configurations, edges)) = self.analyze("roaming", &nets::roaming(5, 4))?;
        let cost = ours.cpu / edges as f64 / cheapest_edge;
        self.row(
            &format!("roaming, with tuples and virtual places: {configurations} configurations, {edges} edges"),
            format!("{ours}: {cost:.1} times the cost of an edge of the cheaper net above"),
            "over a million configurations, at most 3 times",
            configurations > 1_000_000 && cost <= 3.0,
        );
        Ok(())
    }

    /// Also gives the verdict.
    fn check(&self, path: &Path) -> Outcome<(Measurement, String)> {
        let measurement = best_of(self.runs, program().args(["--format", "json", "--timeout", "20"]).arg(path))?;
        let process = measurement.json::<Report>()?.processes.pop().ok_or("no process was checked")?;
        let is_cut_short = process.analysis.is_some_and(|analysis| !analysis.complete);
        Ok((measurement, if is_cut_short { "incomplete".to_owned() } else { process.verdict }))
    }

    fn dispatch(&self, container: &str, branches: usize, wrong: Option<usize>) -> Outcome<(Measurement, String)> {
        let name = format!("{container}-{branches}{}", if wrong.is_some() { "-wrong" } else { "" });
        self.write(&format!("{name}/Dispatch.wsdl"), &processes::wsdl(branches))?;
        self.check(&self.write(&format!("{name}/Dispatch.bpel"), &processes::process(container, branches, wrong))?)
    }

    fn processes(&mut self) -> Outcome<()> {
        for (work, wrong, expected) in
            [("flow of 30", None, "ok"), ("flow of 30, one wrong `initiate`", Some(17), "errors")]
        {
            let (flow, verdict) = self.dispatch("flow", 30, wrong)?;
            self.row(
                work,
                format!("{flow}: {verdict}"),
                "complete in under 1 s",
                verdict == expected && flow.cpu < 1.0,
            );
        }
        let (warned, verdict) = self.dispatch("sequence", 3000, None)?;
        self.row("sequence of 3,000 callbacks", warned.to_string(), "under 3 s", verdict == "ok" && warned.cpu < 3.0);
        let plain = |calls: usize| {
            self.write(&format!("plain-{calls}/Dispatch.wsdl"), &processes::wsdl(calls))?;
            self.check(&self.write(&format!("plain-{calls}/Dispatch.bpel"), &shapes::plain_sequence(calls))?)
        };
        let ((short, first), (long, second)) = (plain(300)?, plain(3000)?);
        let (time, memory) = (long.cpu / short.cpu, long.mebibytes / short.mebibytes);
        self.row(
            "sequence of 300 calls with no finding, then of 3,000",
            format!("{short}, then {long}: {time:.1} times the time, {memory:.1} times the memory"),
            "at most 15 times",
            first == "ok" && second == "ok" && time <= 15.0 && memory <= 15.0,
        );
        let (gym, verdict) = self.check(Path::new("samples/GymLocker.bpel"))?;
        self.row("GymLocker", format!("{:.1} ms", gym.cpu * 1000.0), "under 15 ms", verdict == "ok" && gym.cpu < 0.015);
        Ok(())
    }

    /// Measures one of [`shapes`], which must come out as expected within a second.
    fn shape(&mut self, work: &str, process: &str, configuration: &str, expected: &str) -> Outcome<Measurement> {
        let folder = work.replace(|letter: char| !letter.is_alphanumeric(), "-");
        self.write(&format!("{folder}/Dispatch.wsdl"), &processes::wsdl(60))?;
        self.write(&format!("{folder}/bpel2vpn.toml"), configuration)?;
        let (measured, verdict) = self.check(&self.write(&format!("{folder}/Dispatch.bpel"), process)?)?;
        self.row(
            work,
            format!("{measured}: {verdict}"),
            "complete in under 1 s",
            verdict == expected && measured.cpu < 1.0,
        );
        Ok(measured)
    }

    fn shapes(&mut self) -> Outcome<()> {
        let narrow = self.shape("30 optional calls", &shapes::optional_calls(30, None), "", "ok")?;
        self.shape("30 optional calls, one wrong", &shapes::optional_calls(30, Some(17)), "", "errors")?;
        self.write("wide/Dispatch.wsdl", &processes::wsdl(60))?;
        let (wide, verdict) = self.check(&self.write("wide/Dispatch.bpel", &shapes::optional_calls(60, None))?)?;
        let cost = wide.cpu / narrow.cpu;
        self.row(
            "60 optional calls",
            format!("{wide}: {cost:.1} times 30"),
            "at most 10 times",
            verdict == "ok" && cost <= 10.0,
        );
        self.shape("30 linked calls", &shapes::linked_calls(30, None), "", "ok")?;
        self.shape("30 linked calls, one wrong", &shapes::linked_calls(30, Some(17)), "", "errors")?;
        self.shape("events beside a flow of 15", &shapes::events_beside_flow(15), "", "ok")?;
        self.shape("3 nested parallel forEach", &shapes::nested_rounds(3), "", "ok")?;
        self.shape("pick of 8 with 10 statuses and counters", &shapes::state_machine(8, 10), "", "ok")?;
        self.shape("5 rules on a flow of 30", &shapes::optional_calls(30, None), shapes::RULES, "errors")?;
        let nested = self.write("wide/Nested.bpel", &shapes::nested_scopes(100))?;
        let cut = best_of(self.runs, program().args(["--timeout", "0.2"]).arg(nested))?;
        self.row(
            "100 nested compensating scopes, `--timeout 0.2`",
            cut.to_string(),
            "stops within 0.5 s",
            cut.cpu < 0.5,
        );
        Ok(())
    }

    fn batch(&mut self, folder: &Path) -> Outcome<()> {
        let batch = best_of(self.runs, program().args(["--format", "json"]).arg(folder))?;
        let count = batch.json::<Report>()?.processes.len();
        self.row(
            &format!("{count} processes in one call"),
            batch.to_string(),
            "under 0.3 s",
            count > 0 && batch.cpu < 0.3,
        );
        Ok(())
    }

    fn each(&mut self, folder: &Path) -> Outcome<()> {
        let listed: Report =
            best_of(1, program().args(["--format", "json", "--max-states", "1"]).arg(folder))?.json()?;
        let (mut times, mut incomplete) = (Vec::new(), 0);
        for Process { file, .. } in listed.processes {
            let (alone, verdict) = self.check(&file)?;
            incomplete += usize::from(verdict == "incomplete");
            times.push((alone.cpu, file.file_name().unwrap_or_default().display().to_string()));
        }
        times.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (slowest, name) = times.last().ok_or("there is no process in that folder")?;
        self.row(
            &format!("{} processes, each alone", times.len()),
            format!(
                "median {:.3} s, slowest {slowest:.3} s ({name}), {incomplete} incomplete",
                times[times.len() / 2].0
            ),
            "all complete, each in under 1 s",
            incomplete == 0 && *slowest < 1.0,
        );
        Ok(())
    }
}
