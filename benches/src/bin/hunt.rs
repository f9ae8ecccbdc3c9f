//! Hunts for inputs that break a mode's promise of size, or that take too long to compress.
//!
//! Half of the tries are new recipes. The others change the recipe that has come closest to one of
//! the limits so far, so the search climbs towards each limit in turn.

#[path = "../../../crates/tunstall-codec/tests/files/promises/limits.rs"]
mod limits;
#[path = "../../../crates/tunstall-codec/tests/files/promises/recipes.rs"]
mod recipes;

use clap::Parser;
use limits::{MOST_WORK, MOST_WORK_WITH_SIZE, plain_skewed, shares_of_limits, size_and_work};
use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};
use recipes::{Input, NUMBERS, Recipe};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};
use tunstall_codec::{Mode, Options, compress_into};

/// The longest input, which has a second span.
const LONGEST: usize = 9 << 20;
/// The climb starts afresh after this many tries, so that it does not stay on one hill.
const TRIES_FOR_A_CLIMB: u64 = 400;

#[derive(Parser)]
struct Args {
    /// How long to hunt
    #[arg(long, default_value_t = 60.0)]
    minutes: f64,
    /// The seed of the first recipe
    #[arg(long, default_value_t = 1000)]
    seed: u64,
    /// Try new recipes only, which shows how common each breach is
    #[arg(long)]
    no_climb: bool,
    /// Write each breach that is the worst so far into this folder, named by its try
    #[arg(long, value_name = "FOLDER")]
    keep: Option<PathBuf>,
}

/// What has been seen of one limit.
#[derive(Default)]
struct Tally {
    broken: u64,
    worst: (f64, String),
    /// The closest recipe of the current climb.
    leader: Option<(f64, Recipe)>,
}

/// The processor time of compressing each byte, which other programs disturb less than the clock's.
fn time(bytes: &[u8], options: &Options) -> f64 {
    let (mut out, start) = (Vec::with_capacity(bytes.len()), cpu_time::ThreadTime::now());
    compress_into(bytes, options, &mut out).expect("the options are valid");
    start.elapsed().as_secs_f64() / bytes.len() as f64
}

/// The share of a `limit` on time that the input takes. One that is near it is timed again.
fn share_of_time(input: &Input, options: &Options, skewed: &[u8], limit: f64) -> f64 {
    let (mut own, mut usual) = (f64::MAX, f64::MAX);
    let plain = Options::new();
    for _ in 0..4 {
        own = own.min(time(&input.bytes, options));
        usual = usual.min(time(&skewed[..input.bytes.len()], &plain));
        if own < 0.7 * limit * usual {
            break;
        }
    }
    own / usual / limit
}

fn main() -> ExitCode {
    let args = Args::parse();
    let (skewed, start) = (plain_skewed(LONGEST), Instant::now());
    let usual_work = size_and_work(&skewed[..1 << 20], &Options::new()).1;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(args.seed);
    let (mut tallies, mut tries) = (BTreeMap::<&str, Tally>::new(), 0);
    while start.elapsed() < Duration::from_secs_f64(60.0 * args.minutes) {
        let leaders: Vec<_> = tallies
            .values()
            .filter_map(|it| it.leader.as_ref())
            .collect();
        let mut recipe = Recipe::from_seed(args.seed + tries);
        if !args.no_climb && !leaders.is_empty() && random.random_bool(0.5) {
            recipe.numbers = leaders[random.random_range(0..leaders.len())].1.numbers;
            for _ in 0..4 {
                let number = &mut recipe.numbers[random.random_range(0..NUMBERS)];
                *number = (*number + random.random_range(-0.2..0.2)).clamp(0.0, 1.0);
            }
        }
        let input = recipe.input(LONGEST);
        let mut shares = shares_of_limits(&input, usual_work, tries % 16 == 0);
        let timed = |options: Options, limit| share_of_time(&input, &options, &skewed, limit);
        let times =
            [Mode::Fast, Mode::Balanced].map(|mode| timed(input.options().mode(mode), MOST_WORK));
        shares.push(("time", times[0].max(times[1])));
        let sized = input.with_size(input.any_size);
        shares.push(("time with a size", timed(sized, MOST_WORK_WITH_SIZE)));
        for (limit, share) in shares {
            let tally = tallies.entry(limit).or_default();
            if share > 1.0 {
                tally.broken += 1;
                println!("{limit}: {share:.3} on try {}: {}", recipe.seed, input.name);
            }
            if share > tally.worst.0 {
                tally.worst = (share, input.name.clone());
            }
            if let Some(folder) = args
                .keep
                .as_ref()
                .filter(|_| share > 1.0 && share == tally.worst.0)
            {
                let path = folder.join(recipe.seed.to_string());
                std::fs::write(path, &input.bytes).expect("the folder should be writable");
            }
            if tally.leader.as_ref().is_none_or(|leader| share > leader.0) {
                tally.leader = Some((share, recipe.clone()));
            }
        }
        tries += 1;
        if tries % TRIES_FOR_A_CLIMB == 0 {
            tallies.values_mut().for_each(|tally| tally.leader = None);
        }
    }
    println!("\n{tries} inputs. For each limit, how many broke it, and the largest share of it:");
    for (limit, Tally { broken, worst, .. }) in &tallies {
        println!("{limit:28}{broken:6}{:8.3}  {}", worst.0, worst.1);
    }
    ExitCode::from(u8::from(tallies.values().any(|tally| tally.broken > 0)))
}
